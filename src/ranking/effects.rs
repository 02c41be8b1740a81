//! What a choice is worth when not every choice was tried in every context.

/// A value that was measured for one choice in one context.
#[derive(Clone, Copy)]
pub struct Observation {
    pub choice: usize,
    pub context: usize,
    pub value: f64,
}

/// Fits value = choice + context by least squares, and gives each choice's value in the average
/// context. Only contexts with several choices count, and only the largest group of choices that
/// they link.
pub fn adjusted_means(observations: &[Observation], choices: usize) -> Vec<Option<f64>> {
    let mut sorted = observations.to_vec();
    sorted.sort_by_key(|observation| observation.context);
    let mut contexts: Vec<&[Observation]> =
        sorted.chunk_by(|a, b| a.context == b.context).filter(|it| it.len() > 1).collect();

    let mut groups: Vec<usize> = (0..choices).collect();
    for pair in contexts.iter().flat_map(|context| context.windows(2)) {
        let (kept, merged) = (groups[pair[0].choice], groups[pair[1].choice]);
        groups.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
    }
    let largest =
        (0..choices).max_by_key(|&group| groups.iter().filter(|&&other| other == group).count());
    contexts.retain(|context| Some(groups[context[0].choice]) == largest);

    let level = |context: &[Observation], effects: &[f64]| {
        context.iter().map(|it| it.value - effects[it.choice]).sum::<f64>() / context.len() as f64
    };
    let (mut effects, mut counts) = (vec![0.0; choices], vec![0.0; choices]);
    contexts.iter().copied().flatten().for_each(|observation| counts[observation.choice] += 1.0);
    for _ in 0..100_000 {
        let mut next = vec![0.0; choices];
        for context in &contexts {
            let level = level(context, &effects);
            context.iter().for_each(|it| next[it.choice] += (it.value - level) / counts[it.choice]);
        }
        let has_settled = next
            .iter()
            .zip(&effects)
            .all(|(new, old)| (new - old).abs() <= 1e-13 * (1.0 + old.abs()));
        effects = next;
        if has_settled {
            break;
        }
    }
    let average = contexts.iter().map(|context| level(context, &effects)).sum::<f64>()
        / contexts.len() as f64;
    effects
        .iter()
        .zip(counts)
        .map(|(effect, count)| (count > 0.0).then_some(effect + average))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_gains_nothing_from_being_tried_in_easy_contexts_alone() {
        let (worth, difficulty) = ([1.0, 2.0, 5.0, 0.0], [0.0, 30.0, 60.0, 1000.0]);
        let tried = [(0, 0), (2, 0), (0, 1), (1, 1), (0, 2), (1, 2), (3, 3)];
        let observations = tried.map(|(choice, context)| Observation {
            choice,
            context,
            value: worth[choice] + difficulty[context],
        });
        let means = adjusted_means(&observations, 4);
        assert!(
            (0..3).all(|choice| (means[choice].unwrap() - worth[choice] - 30.0).abs() < 1e-9),
            "{means:?}"
        );
        assert_eq!(means[3], None);
    }
}

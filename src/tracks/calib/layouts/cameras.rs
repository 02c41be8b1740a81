//! Tells the cameras in one folder apart by the names of their pictures, and pairs their views.

use std::collections::{BTreeMap, HashSet};

/// Fewer pictures calibrate no camera.
const FEWEST: usize = 3;

/// The words and the numbers of a name, in their order. Numbers lose their leading zeros.
fn parts(stem: &str) -> Vec<String> {
    let letters = Vec::from_iter(stem.to_lowercase().chars());
    let class = |letter: &char| (letter.is_ascii_digit(), letter.is_alphanumeric());
    let runs = letters.chunk_by(|a, b| class(a) == class(b)).filter(|run| run[0].is_alphanumeric());
    let part = |run: &[char]| {
        String::from_iter(&run[run[..run.len() - 1].iter().take_while(|it| **it == '0').count()..])
    };
    runs.map(part).collect()
}

fn is_number(part: &str) -> bool {
    part.starts_with(|letter: char| letter.is_ascii_digit())
}

/// For each name of one camera's pictures, what varies among them: `left07` and `07_R` both give
/// `7`. Pictures that two cameras took at once have the same.
pub fn moments(stems: &[&str]) -> Vec<String> {
    let all = Vec::from_iter(stems.iter().map(|stem| parts(stem)));
    let moment = |own: &Vec<String>| {
        let varies = |(place, part): &(usize, &String)| {
            all.iter().any(|other| other.get(*place) != Some(part))
        };
        Vec::from_iter(own.iter().enumerate().filter(varies).map(|it| it.1.as_str())).join("-")
    };
    all.iter().map(moment).collect()
}

/// A camera's name, and the indices of its pictures.
pub type Group = (String, Vec<usize>);

/// The pictures of each camera, and those that seem to be of yet another. A lone camera has no
/// name.
pub fn split(stems: &[&str]) -> (Vec<Group>, Vec<usize>) {
    let all = Vec::from_iter(stems.iter().map(|stem| parts(stem)));
    let only = |index: usize, numbers: bool| {
        Vec::from_iter(all[index].iter().map(String::as_str).filter(|it| is_number(it) == numbers))
    };
    let by_words = grouped(0..all.len(), |index| only(index, false));
    let (large, small): (Vec<_>, Vec<_>) =
        by_words.into_iter().partition(|it| it.1.len() >= FEWEST);
    let mut strays = Vec::from_iter(small.into_iter().flat_map(|group| group.1));
    // Names without a system, such as hashes, say nothing.
    if large.is_empty() || 3 * strays.len() > all.len() {
        return (vec![(String::new(), Vec::from_iter(0..all.len()))], Vec::new());
    }
    let mut groups = Vec::new();
    for (words, members) in &large {
        let is_own = |word: &&str| large.iter().any(|other| !other.0.contains(word));
        let own = Vec::from_iter(words.iter().copied().filter(is_own));
        let name = if own.is_empty() && large.len() > 1 { words } else { &own }.join("-");
        match by_number(&all, members) {
            Some(cameras) => {
                let dash = if name.is_empty() { "" } else { "-" };
                let named = |(number, members)| (format!("{name}{dash}cam{number}"), members);
                groups.extend(cameras.into_iter().map(named));
            }
            None if name.is_empty() && large.len() > 1 => {
                groups.push(("plain".into(), members.clone()));
            }
            None => groups.push((name, members.clone())),
        }
    }
    // An odd name among one camera's is its own, unless it repeats the number of another picture.
    if let [(_, members)] = &mut groups[..] {
        let numbers: HashSet<_> = members.iter().map(|&index| only(index, true)).collect();
        members.extend(strays.extract_if(.., |index| !numbers.contains(&only(*index, true))));
        members.sort_unstable();
    }
    (groups, strays)
}

fn grouped<K: Ord>(
    members: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> BTreeMap<K, Vec<usize>> {
    let mut groups: BTreeMap<K, Vec<usize>> = BTreeMap::new();
    members.for_each(|index| groups.entry(key(index)).or_default().push(index));
    groups
}

/// A number names the camera if it follows such a word, or if it comes first or last and the rest
/// of the name recurs with its other values. Dates and times do neither.
fn by_number<'a>(
    all: &'a [Vec<String>],
    members: &[usize],
) -> Option<BTreeMap<&'a str, Vec<usize>>> {
    let first = &all[members[0]];
    let places = Vec::from_iter((0..first.len()).filter(|&place| is_number(&first[place])));
    let part = |index: usize, place: usize| all[index].get(place).map_or("", String::as_str);
    let varying = places.iter().copied();
    let varying =
        Vec::from_iter(varying.filter(|&at| members.iter().any(|&it| part(it, at) != first[at])));
    let cameras = |&place: &usize| {
        let groups = grouped(members.iter().copied(), |index| part(index, place));
        let is_called_so = place > 0
            && ["cam", "camera", "sensor"].iter().any(|it| first[place - 1].ends_with(it));
        let rests = grouped(members.iter().copied(), |index| {
            Vec::from_iter(all[index].iter().enumerate().filter(|it| it.0 != place))
        });
        let shared: usize = rests.values().map(Vec::len).filter(|&count| count > 1).sum();
        let is_small = |number: &&str| number.parse().is_ok_and(|it: usize| it <= groups.len());
        let is_outer =
            place == varying[0] || (Some(&place) == varying.last() && groups.keys().all(is_small));
        let is_shared = is_outer && 2 * shared > members.len() && groups.len() <= rests.len();
        (groups.values().all(|group| group.len() >= FEWEST) && (is_called_so || is_shared))
            .then_some((!is_called_so, groups))
    };
    varying.iter().filter_map(cameras).min_by_key(|it| (it.0, it.1.len())).map(|it| it.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each pattern gives five names, with a number for `#`.
    fn cameras(patterns: &[&str], odd: &[&str]) -> String {
        let numbered =
            |pattern: &&str| [7, 8, 9, 10, 12].map(|n| pattern.replace('#', &n.to_string()));
        let names = Vec::from_iter(patterns.iter().flat_map(numbered));
        let stems = Vec::from_iter(names.iter().map(String::as_str).chain(odd.iter().copied()));
        let (groups, strays) = split(&stems);
        let groups = groups.iter().map(|(name, members)| format!("{name}:{}", members.len()));
        Vec::from_iter(groups.chain(strays.iter().map(|&index| stems[index].into()))).join(" ")
    }

    #[test]
    fn cameras_are_told_apart_by_words_and_by_numbers() {
        assert_eq!(cameras(&["left#", "right#"], &[]), "left:5 right:5");
        assert_eq!(cameras(&["img_#_L", "img_#_R"], &["board"]), "l:5 r:5 board");
        assert_eq!(cameras(&["#_0", "#_1", "#_2"], &[]), "cam0:5 cam1:5 cam2:5");
        assert_eq!(cameras(&["18497292-#", "18497301-#"], &[]), "cam18497292:5 cam18497301:5");
        assert_eq!(cameras(&["cam1_14#", "cam2_15#"], &[]), "cam1:5 cam2:5");
        assert_eq!(cameras(&["#", "#_ir"], &[]), "plain:5 ir:5");
        assert_eq!(cameras(&["left#"], &["right7", "right8"]), ":5 right7 right8");
    }

    #[test]
    fn dates_times_and_odd_names_are_one_camera() {
        assert_eq!(cameras(&["IMG_20240101_12#", "IMG_20240102_15#"], &[]), ":10");
        assert_eq!(cameras(&["2024-06-21 10.#.15", "2024-06-21 10.#.45"], &[]), ":10");
        assert_eq!(cameras(&["Fisheye1_#"], &["extra"]), ":6");
        assert_eq!(cameras(&[], &["3fa9", "b07c", "e1d2", "near", "far"]), ":5");
    }

    #[test]
    fn moments_leave_out_the_camera() {
        for stems in [["left07", "left10"], ["7_1", "10_1"], ["cam0_007_R", "cam0_010_R"]] {
            assert_eq!(moments(&stems), ["7", "10"]);
        }
    }
}

//! Of the matchings with the most pairs, the cheapest, exactly.
//!
//! Any largest matching splits the graph in two (Dulmage and Mendelsohn, 1958). In each part, every
//! largest matching covers one side whole, and none has a pair that joins the parts. That leaves
//! two assignment problems in which no search for an augmenting path can fail.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub column: u32,
    pub cost: u32,
}

/// The edges from each row to some of the columns.
pub struct Graph {
    columns: usize,
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn with_capacity(columns: usize, edges: usize) -> Self {
        Self { columns, starts: vec![0], edges: Vec::with_capacity(edges) }
    }

    pub fn push_row(&mut self, edges: impl Iterator<Item = Edge>) {
        edges.for_each(|edge| self.edges.push(edge));
        self.starts.push(self.edges.len());
    }

    fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, row: u32) -> &[Edge] {
        &self.edges[self.starts[row as usize]..self.starts[row as usize + 1]]
    }

    /// The edges of the chosen rows, seen from their columns.
    fn transposed(&self, is_chosen: &[bool]) -> Self {
        let chosen = || (0..self.rows() as u32).filter(|&row| is_chosen[row as usize]);
        let mut starts = vec![0; self.columns + 1];
        chosen().flat_map(|row| self.row(row)).for_each(|it| starts[it.column as usize + 1] += 1);
        (0..self.columns).for_each(|column| starts[column + 1] += starts[column]);
        let (mut edges, mut next) = (vec![Edge::default(); starts[self.columns]], starts.clone());
        for row in chosen() {
            for &Edge { column, cost } in self.row(row) {
                edges[next[column as usize]] = Edge { column: row, cost };
                next[column as usize] += 1;
            }
        }
        Self { columns: self.rows(), starts, edges }
    }

    fn retain(&mut self, is_kept: impl Fn(usize, usize) -> bool) {
        let (mut kept, mut start) = (0, 0);
        for row in 0..self.rows() {
            for index in start..self.starts[row + 1] {
                self.edges[kept] = self.edges[index];
                kept += usize::from(is_kept(row, self.edges[index].column as usize));
            }
            start = std::mem::replace(&mut self.starts[row + 1], kept);
        }
        self.edges.truncate(kept);
    }
}

/// Pairs of a row and a column, in the order of the rows.
pub fn cheapest_of_the_largest(mut graph: Graph) -> Vec<(usize, usize)> {
    let (is_spare_row, is_scarce_column) = spare_rows(&graph, &largest_matching(&graph));
    let transposed = graph.transposed(&is_spare_row);
    graph.retain(|row, column| !is_spare_row[row] && !is_scarce_column[column]);
    let (mut pairs, others) = rayon::join(|| assign(graph), || assign(transposed));
    pairs.extend(others.into_iter().map(|(column, row)| (row, column)));
    pairs.sort_unstable();
    pairs
}

/// Each column's row, by Pothen and Fan's depth-first searches. Those of one round share their
/// marks, and every other round takes the edges backwards.
fn largest_matching(graph: &Graph) -> Vec<u32> {
    let (mut owners, mut seen_in) = (vec![NONE; graph.columns], vec![0; graph.columns]);
    let mut free = Vec::from_iter(0..graph.rows() as u32);
    // A column never becomes free again, so each edge is tried for a free one only once.
    let mut tried = vec![0; graph.rows()];
    // Each row with the column through which it was reached, and the count of edges followed.
    let mut path: Vec<(u32, u32, usize)> = Vec::new();
    for round in 1u32.. {
        let before = free.len();
        free.retain(|&root| {
            path.push((root, NONE, 0));
            while let Some((row, _, followed)) = path.last_mut() {
                let (edges, tried) = (graph.row(*row), &mut tried[*row as usize]);
                while edges.get(*tried).is_some_and(|it| owners[it.column as usize] != NONE) {
                    *tried += 1;
                }
                if let Some(&Edge { mut column, .. }) = edges.get(*tried) {
                    seen_in[column as usize] = round;
                    for (row, entry, _) in path.drain(..).rev() {
                        owners[column as usize] = row;
                        column = entry;
                    }
                    return false;
                }
                let place = |step| if round % 2 == 0 { step } else { edges.len() - 1 - step };
                let mut rest = (*followed..edges.len()).map(|it| (it, edges[place(it)].column));
                match rest.find(|&(_, column)| seen_in[column as usize] != round) {
                    Some((step, column)) => {
                        (*followed, seen_in[column as usize]) = (step + 1, round);
                        path.push((owners[column as usize], column, 0));
                    }
                    None => drop(path.pop()),
                }
            }
            true
        });
        if free.len() == before {
            break;
        }
    }
    owners
}

/// The rows that some largest matching leaves out, and the columns that they compete for.
fn spare_rows(graph: &Graph, owners: &[u32]) -> (Vec<bool>, Vec<bool>) {
    let (mut is_spare, mut is_scarce) = (vec![true; graph.rows()], vec![false; graph.columns]);
    owners.iter().filter(|&&row| row != NONE).for_each(|&row| is_spare[row as usize] = false);
    let mut open = Vec::from_iter((0..graph.rows() as u32).filter(|&row| is_spare[row as usize]));
    while let Some(row) = open.pop() {
        for column in graph.row(row).iter().map(|edge| edge.column as usize) {
            if !std::mem::replace(&mut is_scarce[column], true) {
                is_spare[owners[column] as usize] = true;
                open.push(owners[column]);
            }
        }
    }
    (is_spare, is_scarce)
}

#[derive(Clone, Copy)]
struct Column {
    /// The dual variable, which is 0 while the column is free.
    price: i64,
    /// In the current search.
    distance: i64,
    owner: u32,
    /// The row from which the search reached it, and that edge's cost.
    from: u32,
    cost_from: u32,
    /// Of the edge to its owner.
    cost: u32,
}

/// The cheapest matching that covers all rows with edges, by shortest augmenting paths. There must
/// be one.
fn assign(mut graph: Graph) -> Vec<(usize, usize)> {
    for ends in graph.starts.windows(2) {
        graph.edges[ends[0]..ends[1]].sort_unstable_by_key(|edge| (edge.cost, edge.column));
    }
    let blank =
        Column { price: 0, distance: i64::MAX, owner: NONE, from: NONE, cost_from: 0, cost: 0 };
    let (mut columns, mut partners) = (vec![blank; graph.columns], vec![NONE; graph.rows()]);
    let mut rows = Vec::from_iter((0..graph.rows() as u32).filter(|&it| !graph.row(it).is_empty()));
    // In reading order, each point of a curve would push along all that came before it.
    rows.sort_unstable_by_key(|row| row.wrapping_mul(0x9e37_79b9));
    let (mut queue, mut reached) = (BinaryHeap::new(), Vec::new());
    for root in rows {
        let (mut row, mut offset, mut shortest, mut end) = (root, 0, i64::MAX, NONE);
        loop {
            for &Edge { column: index, cost } in graph.row(row) {
                // No price is negative, so the dearer edges cannot do better.
                if offset + i64::from(cost) >= shortest {
                    break;
                }
                let column = &mut columns[index as usize];
                let distance = offset + i64::from(cost) + column.price;
                if distance < column.distance.min(shortest) {
                    if column.distance == i64::MAX {
                        reached.push(index);
                    }
                    (column.distance, column.from, column.cost_from) = (distance, row, cost);
                    match column.owner {
                        NONE => (shortest, end) = (distance, index),
                        _ => queue.push(Reverse((distance, index))),
                    }
                }
            }
            let mut next = std::iter::from_fn(|| queue.pop())
                .take_while(|Reverse((distance, _))| *distance < shortest)
                .map(|Reverse((distance, index))| (distance, &columns[index as usize]));
            let Some((distance, column)) = next.find(|(own, column)| *own == column.distance)
            else {
                break;
            };
            (row, offset) = (column.owner, distance - column.price - i64::from(column.cost));
        }
        queue.clear();
        for index in reached.drain(..) {
            let column = &mut columns[index as usize];
            column.price += (shortest - column.distance).max(0);
            column.distance = i64::MAX;
        }
        while end != NONE {
            let column = &mut columns[end as usize];
            (column.owner, column.cost) = (column.from, column.cost_from);
            end = std::mem::replace(&mut partners[column.from as usize], end);
        }
    }
    let pairs = partners.into_iter().enumerate().filter(|&(_, column)| column != NONE);
    pairs.map(|(row, column)| (row, column as usize)).collect()
}

#[test]
fn no_matching_of_a_small_graph_is_larger_or_as_large_and_cheaper() {
    use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

    /// Tries them all, and gives the most pairs and then the greatest saving.
    fn best(costs: &[Vec<Option<u32>>], taken: u32) -> (usize, i64) {
        let Some((row, rest)) = costs.split_first() else { return (0, 0) };
        let open = row.iter().enumerate().filter(|(column, _)| taken >> column & 1 == 0);
        let with = open.filter_map(|(column, cost)| {
            let (cost, (pairs, saving)) = ((*cost)?, best(rest, taken | 1 << column));
            Some((pairs + 1, saving - i64::from(cost)))
        });
        with.fold(best(rest, taken), Ord::max)
    }

    let mut random = ChaCha8Rng::seed_from_u64(1);
    for trial in 0..3000 {
        let [rows, columns] = [(); 2].map(|()| random.random_range(0..=7));
        let (density, dearest) = (random.random_range(0.1..0.7), [3, 1 << 24][trial % 2]);
        let mut cost = || random.random_bool(density).then(|| random.random_range(0..=dearest));
        let costs = Vec::from_iter((0..rows).map(|_| Vec::from_iter((0..columns).map(|_| cost()))));
        let mut graph = Graph::with_capacity(columns, 0);
        for row in &costs {
            graph.push_row(
                (0..).zip(row).filter_map(|(column, cost)| Some(Edge { column, cost: (*cost)? })),
            );
        }
        let pairs = cheapest_of_the_largest(graph);
        let total: i64 = pairs.iter().map(|it| i64::from(costs[it.0][it.1].unwrap())).sum();
        assert_eq!((pairs.len(), -total), best(&costs, 0), "{costs:?}");
        let used = pairs.iter().fold([0u32; 2], |[a, b], it| [a | 1 << it.0, b | 1 << it.1]);
        assert_eq!(used.map(u32::count_ones), [pairs.len() as u32; 2]);
    }
}

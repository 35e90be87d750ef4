//! The pool's Merkle tree, over nodes that the caller stores.

use std::sync::LazyLock;

use gloam_interface::pool::TREE_HEIGHT;
use rayon::prelude::*;

use crate::field::{Fr, poseidon};

/// Leaves are at level 0, and the root at [`TREE_HEIGHT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub level: usize,
    pub index: u32,
}

impl Position {
    pub const ROOT: Self = Self {
        level: TREE_HEIGHT,
        index: 0,
    };
}

/// Where the nodes are kept.
pub trait Nodes {
    type Error;

    /// `None` for a node that was never written, which is the root of an empty subtree.
    fn get(&self, position: Position) -> Result<Option<Fr>, Self::Error>;

    fn node(&self, position: Position) -> Result<Fr, Self::Error> {
        Ok(self
            .get(position)?
            .unwrap_or_else(|| empty_root(position.level)))
    }
}

pub fn empty_root(level: usize) -> Fr {
    static EMPTY: LazyLock<Vec<Fr>> = LazyLock::new(|| {
        let roots = std::iter::successors(Some(Fr::from(0)), |&node| Some(poseidon([node, node])));
        roots.take(TREE_HEIGHT + 1).collect()
    });
    EMPTY[level]
}

/// The nodes that change when `leaves` follow the `count` already there, ending with the root.
/// It takes about one hash per leaf.
pub fn append<N: Nodes>(
    nodes: &N,
    count: u32,
    leaves: Vec<Fr>,
) -> Result<Vec<(Position, Fr)>, N::Error> {
    let mut changed = Vec::new();
    let mut start = count;
    let mut row = leaves;
    for level in 0..=TREE_HEIGHT {
        changed.extend(
            (start..)
                .map(|index| Position { level, index })
                .zip(row.iter().copied()),
        );
        if level == TREE_HEIGHT || row.is_empty() {
            break;
        }
        if start % 2 == 1 {
            row.insert(
                0,
                nodes.node(Position {
                    level,
                    index: start - 1,
                })?,
            );
        }
        row = parents(&row, level);
        start /= 2;
    }
    Ok(changed)
}

fn parents(row: &[Fr], level: usize) -> Vec<Fr> {
    let empty = empty_root(level);
    row.par_chunks(2)
        .map(|pair| poseidon([pair[0], *pair.get(1).unwrap_or(&empty)]))
        .collect()
}

/// Shows that a leaf is in the tree.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub leaf: u32,
    /// The sibling at each level, from the leaf upwards.
    pub siblings: [Fr; TREE_HEIGHT],
}

impl Path {
    pub fn of<N: Nodes>(nodes: &N, leaf: u32) -> Result<Self, N::Error> {
        let mut path = Self {
            leaf,
            ..Self::default()
        };
        for (level, sibling) in path.siblings.iter_mut().enumerate() {
            *sibling = nodes.node(Position {
                level,
                index: (leaf >> level) ^ 1,
            })?;
        }
        Ok(path)
    }

    pub fn is_right(&self, level: usize) -> bool {
        (self.leaf >> level) & 1 == 1
    }

    pub fn root(&self, commitment: Fr) -> Fr {
        self.node(commitment, TREE_HEIGHT)
    }

    /// The node that is `height` levels above the leaf.
    pub fn node(&self, commitment: Fr, height: usize) -> Fr {
        self.siblings
            .iter()
            .take(height)
            .enumerate()
            .fold(commitment, |node, (level, &sibling)| {
                poseidon(if self.is_right(level) {
                    [sibling, node]
                } else {
                    [node, sibling]
                })
            })
    }
}

impl Nodes for std::collections::HashMap<Position, Fr> {
    type Error = std::convert::Infallible;

    fn get(&self, position: Position) -> Result<Option<Fr>, Self::Error> {
        Ok(Self::get(self, &position).copied())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::rngs::StdRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn however_leaves_are_batched_the_tree_is_the_same_and_every_path_holds() {
        let leaves: Vec<Fr> = (1..=70).map(Fr::from).collect();
        let Ok(whole) = append(&HashMap::new(), 0, leaves.clone());
        let whole: HashMap<_, _> = whole.into_iter().collect();

        for seed in 0..8 {
            let mut rng = StdRng::seed_from_u64(seed);
            let mut nodes = HashMap::new();
            let mut count = 0;
            while count < leaves.len() {
                let end = leaves.len().min(count + rng.gen_range(0..20));
                let Ok(changed) = append(&nodes, count as u32, leaves[count..end].to_vec());
                nodes.extend(changed);
                count = end;
            }
            assert_eq!(nodes, whole, "seed {seed}");
        }
        for (leaf, &commitment) in (0..).zip(&leaves) {
            let Ok(path) = Path::of(&whole, leaf);
            assert_eq!(path.root(commitment), whole[&Position::ROOT]);
        }
    }
}

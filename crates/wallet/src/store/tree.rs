//! The Merkle tree's table. A row is a page of one level's nodes, since a row for each would take
//! longer to write than the nodes take to hash.

use gloam_notes::tree::{Nodes, Position};
use gloam_notes::{Fr, field};
use rusqlite::{OptionalExtension, params};

use super::tables::Tables;
use crate::error::{Error, Result};

const PAGE_NODES: u32 = 120;
const NODE_LEN: usize = 32;

impl Tables<'_> {
    /// Saves nodes as [`gloam_notes::tree::append`] gives them: runs of neighbours, level by level.
    pub fn put_nodes(&self, nodes: &[(Position, Fr)]) -> Result<()> {
        let mut replace = self
            .sql
            .prepare_cached("REPLACE INTO tree VALUES (?, ?, ?, ?)")?;
        for run in nodes.chunk_by(|(a, _), (b, _)| {
            a.level == b.level && a.index / PAGE_NODES == b.index / PAGE_NODES
        }) {
            let first = run[0].0;
            let kept = offset(run[0].0);
            let mut page = if kept > 0 {
                self.page(first)?
            } else {
                Vec::new()
            };
            page.resize(kept, 0);
            run.iter()
                .for_each(|(_, node)| page.extend_from_slice(&field::to_bytes(*node)));
            replace.execute(params![
                self.scope.0,
                first.level,
                first.index / PAGE_NODES,
                page
            ])?;
        }
        Ok(())
    }

    pub fn clear_tree(&self) -> Result<()> {
        self.sql
            .execute("DELETE FROM tree WHERE scope = ?", [self.scope.0])?;
        Ok(())
    }

    fn page(&self, position: Position) -> Result<Vec<u8>> {
        let mut select = self
            .sql
            .prepare_cached("SELECT nodes FROM tree WHERE scope = ? AND level = ? AND page = ?")?;
        let place = params![self.scope.0, position.level, position.index / PAGE_NODES];
        Ok(select
            .query_row(place, |row| row.get(0))
            .optional()?
            .unwrap_or_default())
    }
}

impl Nodes for Tables<'_> {
    type Error = Error;

    /// A damaged node shows as a wrong root, and is then read from the chain again.
    fn get(&self, position: Position) -> Result<Option<Fr>> {
        Ok(self
            .page(position)?
            .get(offset(position)..offset(position) + NODE_LEN)
            .map(field::reduce))
    }
}

fn offset(position: Position) -> usize {
    (position.index % PAGE_NODES) as usize * NODE_LEN
}

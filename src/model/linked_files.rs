//! Which files are tied together by the items that combine them.

use super::Column;

/// A union–find forest on the files.
pub struct LinkedFiles {
    parents: Vec<usize>,
}

impl LinkedFiles {
    pub fn new(file_count: usize) -> Self {
        Self { parents: (0..file_count).collect() }
    }

    pub fn root(&mut self, mut file: usize) -> usize {
        while self.parents[file] != file {
            self.parents[file] = self.parents[self.parents[file]];
            file = self.parents[file];
        }
        file
    }

    pub fn join_files_of(&mut self, columns: &[Column]) {
        let mut files = columns.iter().flat_map(Column::files);
        let Some(first) = files.next() else { return };
        for file in files {
            let kept = self.root(first);
            let joined = self.root(file);
            self.parents[joined] = kept;
        }
    }
}

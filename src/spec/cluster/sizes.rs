//! The size of each file: from `size of`, or else from the table, or else the default.

use super::size_table;
use super::statements::{Assignment, ClusterStatements};
use crate::demand::{Choices, Spelling};
use crate::error::{Diagnostic, nearest};
use crate::number::Fraction;
use crate::spec::amounts::{Given, SIZE};
use crate::spec::groups::SharedName;
use crate::spec::inputs::Inputs;
use crate::spec::scope::Scope;
use crate::syntax::{Name, Reference};
use crate::text::listed;

impl Scope<'_> {
    pub(super) fn sizes(&mut self, said: &ClusterStatements, inputs: &Inputs) -> Vec<Fraction> {
        let mut sizes = self.stated_sizes(&said.sizes);
        if let Some(path) = said.size_table
            && let Some(rows) = self.load_sizes(path, inputs)
        {
            for (size, row) in sizes.iter_mut().zip(rows) {
                if size.is_none() {
                    *size = row;
                }
            }
            if said.size.is_none() && !self.diagnostics.has_errors() {
                self.require_sizes(&sizes, path);
            }
        }
        let default = said.size.clone().unwrap_or(Fraction::ONE);
        let value = |size: Option<Given>| size.map_or_else(|| default.clone(), |size| size.value);
        sizes.into_iter().map(value).collect()
    }

    fn stated_sizes(&mut self, statements: &[Assignment]) -> Vec<Option<Given>> {
        let mut sizes = vec![None; self.files.count()];
        for Assignment { owners, value, .. } in statements {
            for reference in *owners {
                let files = self.sized_files(reference).unwrap_or_default();
                let Some(value) = value else { continue };
                let given = Given { value: value.clone(), span: reference.span.clone() };
                for file in files {
                    if let Err(first) = given.put(&mut sizes[file]) {
                        let error = SIZE.two_values(&self.files.names()[file]);
                        self.repeated::<()>(error, &first, &given.span);
                        break;
                    }
                }
            }
        }
        sizes
    }

    fn sized_files(&mut self, reference: &Reference) -> Option<Vec<usize>> {
        let name = &reference.name;
        let is_known = self.groups.contains_key(name) || self.files.find(name).is_some();
        if reference.index.is_none() && (is_known || self.resembles_group(name)) {
            return self.members(std::slice::from_ref(reference), SharedName::MeansGroup);
        }
        self.files_of(reference)
    }

    /// Whether to report an unknown name as a group. Only one that is reported is looked for.
    fn resembles_group(&self, name: &str) -> bool {
        let is_reported = !self.lost_declarations && !self.diagnostics.is_full();
        is_reported && nearest(name, self.groups.keys().map(String::as_str)).is_some()
    }

    fn load_sizes(&mut self, path: &Name, inputs: &Inputs) -> Option<Vec<Option<Given>>> {
        if self.lost_declarations {
            return None;
        }
        let choices = Choices::new(self.source, Spelling::Statement);
        let table = (inputs.load)(&path.text, &choices).and_then(|parts| parts.joined());
        let read = |table| size_table::read(&table, self.files.names(), &mut self.diagnostics);
        match table.and_then(read) {
            Ok(sizes) => Some(sizes),
            Err(error) if error.source.is_some() => self.diagnostics.keep(Err(error)),
            Err(error) => self.fail(error, &path.span, "named here"),
        }
    }

    /// Beside sizes in bytes, the default of 1 is never what is meant.
    fn require_sizes(&mut self, sizes: &[Option<Given>], path: &Name) {
        let mut lacking = Vec::new();
        for (name, size) in self.files.names().iter().zip(sizes) {
            if size.is_none() {
                lacking.push(name);
            }
        }
        if !lacking.is_empty() {
            let message = format!("the table has no size for {}", listed(lacking));
            let error = Diagnostic::error("srr::missing_size", message)
                .help("add a row for each file, or give a default as in `size 4`");
            self.note(error, &path.span, "this table");
        }
    }
}

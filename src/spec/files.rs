//! Declares the files of a spec.

use super::name_lists::NameList;
use super::scope::Scope;
use crate::error::{Diagnostic, Span};
use crate::model::limits;
use crate::model::limits::past_limit;
use crate::syntax::Names;
use crate::text::{excerpt, rate_number};

const FILE_LIST: NameList = NameList { stem: "l", limit: limits::FILES, things: "files" };

impl Scope<'_> {
    /// Remembers the plain names of one `files` statement, so that a `let` can tell them from
    /// unknown ones.
    pub fn list_names(&mut self, names: &Names) {
        let Names::Listed(list) = names else { return };
        for reference in list {
            if reference.index.is_none() {
                self.listed_names.insert(reference.name.clone());
            }
        }
    }

    /// Adds the files of one `files` statement.
    pub fn declare_files(&mut self, names: &Names) {
        if self.each_name(names, &FILE_LIST, &mut Self::declare_file).is_none() {
            self.lost_declarations = true;
        }
    }

    fn declare_file(&mut self, name: String, span: &Span) -> Option<()> {
        // LaTeX is a way to type a name, and no name to print.
        let name = match rate_number(&name) {
            Some(number) if name.contains(['\\', '{']) => format!("l{number}"),
            _ => name,
        };
        let Some(file) = self.files.find_exact(&name) else { return self.add_file(&name, span) };
        let first = self.file_spans[file].clone();
        let message = format!("the file `{}` is declared twice", excerpt(&name));
        let error = Diagnostic::error("srr::duplicate_file", message);
        self.repeated(error.help("remove one, or rename it"), &first, span)
    }

    /// Adds the files that are not there already, and stops at the limit.
    pub fn add_files(&mut self, names: &[String], span: &Span) {
        for name in names {
            if self.add_file(name, span).is_none() {
                break;
            }
        }
    }

    /// Adds a file unless it is there already.
    pub fn add_file(&mut self, name: &str, span: &Span) -> Option<()> {
        if self.files.find_exact(name).is_some() {
            return Some(());
        }
        if self.files.count() == limits::FILES {
            return self.too_many_files(span);
        }
        self.files.insert(name);
        self.file_spans.push(span.clone());
        Some(())
    }

    pub fn too_many_files<T>(&mut self, span: &Span) -> Option<T> {
        if self.lost_declarations && self.diagnostics.has_errors() {
            return None;
        }
        self.lost_declarations = true;
        let error =
            past_limit(limits::FILES, "files").help("split the files between several specs");
        self.fail(error, span, "the limit is passed here")
    }
}

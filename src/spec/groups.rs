//! Groups, and the lists of files that follow `of`.

use super::scope::{Group, Scope};
use crate::error::{Diagnostic, nearest};
use crate::syntax::{Name, Reference, quote};
use crate::text::excerpt;

/// A group may share its name with a file. After `of` the name means the group, and elsewhere the
/// file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SharedName {
    MeansGroup,
    MeansFile,
}

impl Scope<'_> {
    pub fn define_group(&mut self, name: &Name, members: &[Reference]) {
        let members = self.members(members, SharedName::MeansFile);
        if let Some(first) = self.groups.get(&name.text).map(|group| group.declared.clone()) {
            let message = format!("the group `{}` is defined twice", excerpt(&name.text));
            let error = Diagnostic::error("srr::duplicate_group", message)
                .help("list all its files in one statement");
            self.repeated::<()>(error, &first, &name.span);
        } else {
            self.groups.insert(name.text.clone(), Group { members, declared: name.span.clone() });
        }
    }

    /// The distinct files of a list of files and groups, in rising order.
    pub fn members(&mut self, list: &[Reference], shared: SharedName) -> Option<Vec<usize>> {
        let mut files = Vec::new();
        let mut has_failed = false;
        for reference in list {
            match self.member(reference, shared) {
                Some(more) => files.extend(more),
                None => has_failed = true,
            }
        }
        if has_failed {
            return None;
        }
        files.sort_unstable();
        files.dedup();
        Some(files)
    }

    fn member(&mut self, reference: &Reference, shared: SharedName) -> Option<Vec<usize>> {
        if let Some(group) = self.group_of(reference, shared) {
            self.spend_terms(self.groups[group].members.as_ref()?.len(), &reference.span)?;
            return self.groups[group].members.clone();
        }
        let is_plain = reference.index.is_none();
        if shared == SharedName::MeansGroup
            && is_plain
            && self.files.find(&reference.name).is_none()
        {
            return self.unknown_group(reference);
        }
        self.files_of(reference)
    }

    /// The place of the group that a member of a list stands for, if it stands for one.
    pub fn group_of(&self, reference: &Reference, shared: SharedName) -> Option<usize> {
        let means_file =
            shared == SharedName::MeansFile && self.files.find(&reference.name).is_some();
        if reference.index.is_some() || means_file {
            return None;
        }
        self.groups.get_index_of(&reference.name)
    }

    fn unknown_group<T>(&mut self, Reference { name, span, .. }: &Reference) -> Option<T> {
        if self.lost_declarations || self.diagnostics.is_full() {
            return None;
        }
        let error =
            Diagnostic::error("srr::unknown_group", format!("unknown group `{}`", excerpt(name)));
        let error = match nearest(name, self.groups.keys().map(String::as_str)) {
            Some(near) => self.suggest(error, name, near, span),
            None => error.help(format!("define it with `group {} = …`", excerpt(&quote(name)))),
        };
        self.fail(error, span, "not declared")
    }
}

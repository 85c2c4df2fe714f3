//! Sorts the cluster statements of a spec, and evaluates their values.

use crate::error::Span;
use crate::model::Objective;
use crate::number::Fraction;
use crate::spec::amounts::{CAPACITY, Quantity, SIZE, STORAGE};
use crate::spec::scope::Scope;
use crate::syntax::{
    ClusterStatement, Expression, Name, Reference, Statement, StatementKind, ValueOf,
};

/// A statement with `of`.
pub struct Assignment<'t> {
    pub span: &'t Span,
    pub owners: &'t [Reference],
    /// Missing when it has an error.
    pub value: Option<Fraction>,
}

/// A `rack` statement.
pub struct NamedRack<'t> {
    pub span: &'t Span,
    pub name: &'t Name,
    pub nodes: &'t [Reference],
}

/// What the cluster statements say. A value with an error is missing.
pub struct ClusterStatements<'t> {
    pub first: Option<Span>,
    /// The first `size` statement of any form.
    pub first_size: Option<Span>,
    pub minimize: Option<Span>,
    pub objective: Objective,
    pub storage: Option<Fraction>,
    pub size: Option<Fraction>,
    pub size_table: Option<&'t Name>,
    pub sizes: Vec<Assignment<'t>>,
    pub capacities: Vec<Assignment<'t>>,
    pub storages: Vec<Assignment<'t>>,
    pub rack_count: Option<(&'t Span, &'t Expression)>,
    pub racks: Vec<NamedRack<'t>>,
}

impl Scope<'_> {
    pub(super) fn cluster_statements<'t>(
        &mut self,
        statements: &'t [Statement],
    ) -> ClusterStatements<'t> {
        let mut said = ClusterStatements {
            first: None,
            first_size: None,
            minimize: None,
            objective: Objective::Nodes,
            storage: None,
            size: None,
            size_table: None,
            sizes: Vec::new(),
            capacities: Vec::new(),
            storages: Vec::new(),
            rack_count: None,
            racks: Vec::new(),
        };
        let mut storage_place = None;
        let mut size_place = None;
        let mut table_place = None;
        let mut racks_place = None;
        for Statement { span, kind } in statements {
            let StatementKind::Cluster(statement) = kind else { continue };
            said.first.get_or_insert(span.clone());
            match statement {
                ClusterStatement::Storage(value) => {
                    self.once("storage", &mut storage_place, span);
                    said.storage = self.amount(value, &STORAGE);
                }
                ClusterStatement::Size(value) => {
                    self.once("size", &mut size_place, span);
                    said.first_size.get_or_insert(span.clone());
                    said.size = self.amount(value, &SIZE);
                }
                ClusterStatement::SizeTable(path) => {
                    self.once("size \"…\"", &mut table_place, span);
                    said.first_size.get_or_insert(span.clone());
                    said.size_table.get_or_insert(path);
                }
                ClusterStatement::SizeOf(of) => {
                    said.first_size.get_or_insert(span.clone());
                    said.sizes.push(self.assignment(of, span, &SIZE));
                }
                ClusterStatement::CapacityOf(of) => {
                    said.capacities.push(self.assignment(of, span, &CAPACITY));
                }
                ClusterStatement::StorageOf(of) => {
                    said.storages.push(self.assignment(of, span, &STORAGE));
                }
                ClusterStatement::Racks(count) => {
                    self.once("racks", &mut racks_place, span);
                    said.rack_count = Some((span, count));
                }
                ClusterStatement::Rack(name, nodes) => {
                    said.racks.push(NamedRack { span, name, nodes })
                }
                ClusterStatement::Survive(_) | ClusterStatement::Surge(_) => {}
                ClusterStatement::Minimize(objective) => {
                    self.once("minimize", &mut said.minimize, span);
                    said.objective = *objective;
                }
            }
        }
        said
    }

    /// Remembers the place of a statement that may not be repeated.
    fn once(&mut self, keyword: &str, place: &mut Option<Span>, span: &Span) {
        match place {
            Some(first) => self.set_twice(keyword, first, span),
            None => *place = Some(span.clone()),
        }
    }

    fn assignment<'t>(
        &mut self,
        of: &'t ValueOf,
        span: &'t Span,
        quantity: &Quantity,
    ) -> Assignment<'t> {
        Assignment { span, owners: &of.owners, value: self.amount(&of.value, quantity) }
    }
}

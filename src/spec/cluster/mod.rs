//! From `storage`, `size`, `capacity of` and `minimize` to a cluster.

mod checks;
mod machines;
mod size_table;
mod sizes;
mod statements;

use super::inputs::Inputs;
use super::scope::Scope;
use super::settings::Options;
use crate::model::Cluster;
use crate::syntax::Statement;

impl Scope<'_> {
    /// The cluster of a spec that has any of its statements, unless there are errors.
    pub fn cluster(
        &mut self,
        statements: &[Statement],
        options: &mut Options,
        inputs: &Inputs,
    ) -> Option<Cluster> {
        let said = self.cluster_statements(statements);
        options.stated.cluster = Some(said.first.clone()?);
        options.stated.minimize.clone_from(&said.minimize);
        let sizes = self.sizes(&said, inputs);
        let machines = self.machines(&said, options);
        // A statement with an error may be the very one that the checks would miss.
        if self.diagnostics.has_errors() || self.files.count() == 0 {
            return None;
        }
        let first_capacity = said.capacities.first();
        let has_capacity = options.stated.capacity.is_some() || first_capacity.is_some();
        let cluster = Cluster { objective: said.objective, sizes, machines, has_capacity };
        self.check_cluster(&cluster, &said, options);
        // What knows only equal nodes takes their capacity from the settings.
        if let [only] = cluster.machines.as_slice()
            && let Some(statement) = first_capacity
        {
            options.settings.capacity = only.capacity.clone();
            options.stated.capacity = Some(statement.span.clone());
        }
        Some(cluster)
    }
}

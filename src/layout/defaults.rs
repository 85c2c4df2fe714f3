//! Settings that come from outside a scheme.

use std::fmt::Display;
use std::sync::Arc;

use crate::error::{Diagnostic, Source, Span};
use crate::model::{Cluster, Field, Machines, NameIndex, Node, NodeGroup, NodeNames, Objective};
use crate::number::Fraction;
use crate::spec::{Spec, field_of};

/// What `--matrix` says that the rows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum MatrixForm {
    /// Each row is a file, and each column a node
    Generator,
    /// Each row is a parity over the files, and nodes with the plain files come first
    Parities,
}

/// What flags or a spec set. Each applies where the scheme sets nothing, and must agree with it
/// otherwise.
#[derive(Clone, Debug, Default)]
pub struct Defaults {
    pub field: Option<&'static Field>,
    /// A field from which a layout may differ.
    pub field_if_unstated: Option<&'static Field>,
    pub capacity: Option<Fraction>,
    pub reads: Option<u32>,
    /// The spec's files, whose order an inline scheme follows.
    pub files: Option<Vec<String>>,
    /// How many files the spec declares.
    pub file_count: Option<usize>,
    pub matrix: Option<MatrixForm>,
    /// The spec's machines if it states capacities, which nodes of the same name take.
    pub machines: Vec<Machines>,
    /// Whether the spec asks what capacity the nodes need, so that none is assumed.
    pub seeks_capacity: bool,
    /// The nodes over which the columns of a family or a matrix are dealt.
    pub dealt_over: Option<NodeNames>,
    /// The racks over which nodes are dealt.
    pub racks: Option<u64>,
}

impl Defaults {
    /// What a spec states.
    pub fn of_spec(spec: &Spec) -> Self {
        let Spec { stated, settings, .. } = spec;
        let with_capacity = spec.cluster.as_ref().filter(|cluster| cluster.has_capacity);
        let wants_least_load = |cluster: &Cluster| cluster.objective == Objective::Load;
        Self {
            field: stated.field.as_ref().map(|_| settings.field),
            capacity: stated.capacity.as_ref().map(|_| settings.capacity.clone()),
            reads: settings.reads,
            files: spec.named.then(|| spec.files.clone()),
            file_count: stated.files.as_ref().map(|_| spec.files.len()),
            machines: with_capacity.map(|own| own.machines.clone()).unwrap_or_default(),
            seeks_capacity: with_capacity.is_none()
                && spec.cluster.as_ref().is_some_and(wants_least_load),
            ..Self::default()
        }
    }

    /// Gives the nodes of a group that states no capacity that of the spec's machines of their
    /// name. This may split the group.
    pub fn with_named_capacities(&self, group: NodeGroup, index: &NameIndex) -> Vec<NodeGroup> {
        if self.machines.is_empty() {
            return vec![group];
        }
        let mut groups = Vec::new();
        for (kind, names) in index.locate(&group.names) {
            let capacity = kind.map_or(&group.node.capacity, |kind| &self.machines[kind].capacity);
            let node = Node { capacity: capacity.clone(), ..group.node.clone() };
            groups.push(NodeGroup { node, names });
        }
        groups
    }

    pub fn machine_index(&self) -> NameIndex<'_> {
        NameIndex::new(self.machines.iter().map(|machines| &machines.names))
    }

    /// The field whose size a scheme states at `span`.
    pub(super) fn stated_field(
        &self,
        order: u64,
        source: &Arc<Source>,
        span: Span,
    ) -> Result<&'static Field, Diagnostic> {
        let field = field_of(order)
            .map_err(|error| error.at(source, span.clone(), "no field here has this size"))?;
        agree("field", field.order(), self.field.map(Field::order), source, span)?;
        Ok(field)
    }
}

/// Passes on what a scheme states at `span`, unless something else was asked for.
pub fn agree<T: PartialEq + Display>(
    setting: &str,
    stated: T,
    asked: Option<T>,
    source: &Arc<Source>,
    span: Span,
) -> Result<T, Diagnostic> {
    let Some(asked) = asked.filter(|asked| *asked != stated) else { return Ok(stated) };
    let message =
        format!("the scheme has {setting} {stated}, but the spec or `--{setting}` says {asked}");
    Err(Diagnostic::error("srr::conflict", message)
        .at(source, span, "set here")
        .help("make them agree, or set it in one place"))
}

/// The element that a user's whole number stands for.
pub fn element(field: &Field, value: u64, negative: bool) -> Result<u8, Diagnostic> {
    match u8::try_from(value) {
        Ok(element) if usize::from(element) < field.order() => {
            Ok(if negative { field.neg(element) } else { element })
        }
        _ => Err(outside_field(field, value)),
    }
}

/// The error for a number that is too large for the field.
pub fn outside_field(field: &Field, value: u64) -> Diagnostic {
    // A number this large is far more likely a byte than a residue.
    let least = if value >= 16 { value.max(255) } else { value };
    let advice = match (least.saturating_add(1)..=256).find_map(Field::of) {
        Some(larger) => {
            format!("; choose the field with a flag such as `--field {}`", larger.order())
        }
        None => String::new(),
    };
    Diagnostic::error(
        "srr::outside_field",
        format!("this number is no element of GF({})", field.order()),
    )
    .help(format!("its elements are written 0 to {}{advice}", field.order() - 1))
}

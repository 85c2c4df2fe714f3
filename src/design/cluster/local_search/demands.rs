//! Goes through the listed demands, and turns those that a layout cannot route into cuts.

use super::layout::Layout;
use super::levelling::{Levelled, Leveller};
use super::pool::Cut;
use super::routing::{Overload, RoutingProgram};
use crate::effort::cluster as effort;
use crate::model::Budget;

/// Routes demands through one layout in floats, by the quickest means that can tell.
pub struct FloatRouter {
    program: RoutingProgram,
    /// With few nodes, the linear program is as quick.
    leveller: Option<Leveller>,
}

impl FloatRouter {
    pub fn new(layout: &Layout, budget: &mut Budget) -> Self {
        let mut leveller = None;
        if has_many_nodes(layout) {
            leveller = Some(Leveller::new(layout, budget));
        }
        Self { program: RoutingProgram::new(layout, budget), leveller }
    }

    /// There are none if the rates seem to fit with each node at `load` times its capacity.
    pub fn overloads(&self, rates: &[f64], load: f64, budget: &mut Budget) -> Vec<Overload> {
        match self.leveller.as_ref().map(|leveller| leveller.level(rates, load, budget)) {
            Some(Levelled::Fits) => Vec::new(),
            Some(Levelled::Overloaded(overloads)) => overloads,
            Some(Levelled::Unclear) | None => {
                self.program.overload(rates, load, budget).into_iter().collect()
            }
        }
    }
}

fn has_many_nodes(layout: &Layout) -> bool {
    layout.node_count() >= effort::NODES_FOR_LEVELLING
}

#[derive(Clone)]
pub struct DemandSeparator<'a> {
    rates: &'a [Vec<f64>],
    /// The demands, in the order in which they are tried next.
    order: Vec<usize>,
}

impl<'a> DemandSeparator<'a> {
    pub fn new(rates: &'a [Vec<f64>], order: Vec<usize>) -> Self {
        Self { rates, order }
    }

    /// Cuts from a few demands. There are none if the layout serves every demand.
    pub fn separate(&mut self, layout: &Layout, load: f64, budget: &mut Budget) -> Vec<Cut<'a>> {
        let router = FloatRouter::new(layout, budget);
        let most = effort::CUTS_PER_SEPARATION;
        let mut cuts = Vec::new();
        let mut end = self.order.len();
        let mut place = 0;
        while place < end && cuts.len() < most && !budget.is_spent() {
            let rates = &self.rates[self.order[place]];
            let overloads = router.overloads(rates, load, budget);
            if !overloads.is_empty() {
                self.order[..=place].rotate_right(1);
                // Once the layout has failed, further cuts are worth only a short look.
                end = end.min(place + 1 + 2 * most);
            }
            for overload in overloads.into_iter().take(2 * most) {
                cuts.push(Cut { rates: rates.into(), prices: overload.prices });
            }
            place += 1;
        }
        // A move changes little on many nodes, so the demands that have just fitted can wait.
        if has_many_nodes(layout) {
            self.order.rotate_left(place);
        }
        cuts
    }

    /// The load at the worst demand, or `least` if that is higher.
    pub fn peak_load(&mut self, layout: &Layout, least: f64, budget: &mut Budget) -> f64 {
        let router = FloatRouter::new(layout, budget);
        let mut load = least;
        for place in 0..self.order.len() {
            let rates = &self.rates[self.order[place]];
            let before = load;
            while let Some(worst) = router.overloads(rates, load, budget).first() {
                load = worst.load;
            }
            if load > before {
                self.order[..=place].rotate_right(1);
            }
        }
        load
    }
}

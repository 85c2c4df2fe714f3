//! Keeps a cluster's plan in step with its traffic: `cargo run --release --example replan`.

use std::collections::VecDeque;
use std::time::Duration;

use srr::{Demands, Effort, Error, Options, Plan, Search, Spec};

const SPEC: &str = "
    demand 'traffic'
    nodes web[1..6]
    storage 4
    reads 2
    minimize load
";
const PAGES: usize = 16;
const HOURS_KEPT: usize = 24;
const HOURS_BETWEEN_PLANS: usize = 12;
/// The load that one node should stay under.
const COMFORTABLE: f64 = 560.0;
const MOST_MOVES: u64 = 3;

/// Stands in for a query to a metrics store. One page is in the news, and another each day.
fn measure(hour: usize) -> Vec<f64> {
    let mut rates: Vec<f64> = (0..PAGES).map(|page| (60 + (page * 7 + hour) % 40) as f64).collect();
    rates[hour / 24 * 5 % PAGES] += 1500.0;
    rates
}

fn spec_for(history: &VecDeque<(usize, Vec<f64>)>) -> Result<Spec, Error> {
    let mut demands = Demands::new((1..=PAGES).map(|page| format!("page{page}")));
    for (hour, rates) in history {
        demands.push(format!("hour {hour}"), rates.iter().copied());
    }
    let mut options = Options::default();
    options.effort = Effort::Quick;
    options.demands.insert("traffic".to_owned(), demands);
    Spec::parse(SPEC, &options)
}

fn item_name(item: &[(String, u8)]) -> String {
    item.iter().map(|(file, _)| file.as_str()).collect::<Vec<_>>().join(" xor ")
}

/// A real program would copy and delete the data here, in this order.
fn migrate(plan: &Plan) {
    for step in plan.steps() {
        if let Some(item) = &step.remove {
            println!("  {}: remove {}", step.node, item_name(item));
        }
        if let Some(item) = &step.add {
            println!("  {}: add {}", step.node, item_name(item));
        }
    }
}

fn main() -> Result<(), Error> {
    let mut history = VecDeque::new();
    let mut running: Option<Plan> = None;
    for hour in 1..=96 {
        history.push_back((hour, measure(hour)));
        if history.len() > HOURS_KEPT {
            history.pop_front();
        }
        if hour % HOURS_BETWEEN_PLANS != 0 {
            continue;
        }
        let spec = spec_for(&history)?;
        let mut search = Search::default().time_limit(Duration::from_secs(5));
        if let Some(old) = &running {
            let load = spec.check(old)?.needed_capacity().map_or(f64::INFINITY, |own| own.to_f64());
            println!("hour {hour}: the busiest node reaches {load:.0}");
            if load <= COMFORTABLE {
                continue;
            }
            search = search.previous(old).max_moves(MOST_MOVES);
        }
        let plan = spec.compile(search)?;
        let load: srr::Number = plan.objective().value.parse()?;
        println!("hour {hour}: a new plan, whose busiest node reaches {:.0}", load.to_f64());
        migrate(&plan);
        running = Some(plan);
    }
    Ok(())
}

//! The compiler against known answers, the paper's program and brute force.

mod bounds;
mod brute_force;
mod known;
mod random;
mod replanning;

use super::Request;
use crate::effort::Effort;
use crate::error::{Diagnostic, Source};
use crate::model::Control;
use crate::spec::{Inputs, Spec, resolve};
use crate::verify::Plan;

fn spec(text: &str) -> Spec {
    let load = |_: &str, _: &_| Err(Diagnostic::error("srr::read", "no such file"));
    let inputs = Inputs::new(&load);
    resolve(&Source::new("spec.srr", text), &inputs)
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn compile_with<'a>(
    text: &str,
    control: &'a Control,
    adjust: impl FnOnce(&mut Request<'a>),
) -> Plan {
    let mut request = Request::new(Effort::Normal, control);
    adjust(&mut request);
    super::compile(&spec(text), &request).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn compile(text: &str) -> Plan {
    compile_with(text, &Control::default(), |_| ())
}

fn compile_quickly(text: &str) -> Plan {
    compile_with(text, &Control::default(), |request| request.effort = Effort::Quick)
}

/// Caps, weighted sums and points, with no rate above `highest`.
fn random_region(random: &mut fastrand::Rng, files: usize, highest: u32) -> String {
    let mut lines = vec![format!("files {files}")];
    let number = |random: &mut fastrand::Rng, most: u32| match random.u8(..3) {
        0 => format!("{}/{}", random.u32(1..=2 * most), random.u32(2..4)),
        _ => random.u32(1..=most).to_string(),
    };
    let kind = random.u8(..8);
    if kind == 0 {
        lines.push(format!("total <= {}", number(random, highest)));
    } else if kind < 7 {
        lines.extend((1..=files).map(|file| format!("l{file} <= {}", number(random, highest))));
        for _ in 0..random.usize(1..3) {
            let terms: Vec<_> = (1..=files)
                .map(|file| format!("{}*l{file}", [0, 1, 1, 1, 1, 2][random.usize(..6)]))
                .collect();
            lines.push(format!("{} <= {}", terms.join(" + "), number(random, highest + 2)));
        }
    }
    for _ in 0..[0, 0, 0, 0, 0, 1, 2, 3][usize::from(kind)] {
        let rates: Vec<_> = (0..files)
            .map(|_| if random.bool() { number(random, highest) } else { "0".into() })
            .collect();
        lines.push(format!("point ({})", rates.join(", ")));
    }
    lines.join("\n") + "\n"
}

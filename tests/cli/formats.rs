//! Users' names stay text in every format.

use crate::sandbox::Sandbox;

const SPEC: &str = r#"files "a_b|c%d&e#f$g", "<script>x</script>", "=cmd`~^{}", "í中"; total <= 4"#;

fn report(format: &str) -> String {
    Sandbox::with_spec(SPEC).run(&format!("compile spec.srr --format {format}")).succeeds().stdout
}

#[test]
fn markdown_tables_keep_their_columns() {
    let markdown = report("markdown");
    for table in markdown.split("\n\n").filter(|block| block.starts_with('|')) {
        let bars: Vec<_> = table.lines().map(|row| row.matches('|').count()).collect();
        assert!(bars.iter().all(|count| *count == bars[0]), "{table}");
    }
    assert!(markdown.contains(r"<code>a\_b&#124;c%d&amp;e\#f&#36;g</code>"), "{markdown}");
}

#[test]
fn latex_is_ascii_with_balanced_braces() {
    let latex = report("latex --standalone");
    assert!(
        latex.is_ascii()
            && latex.starts_with("\\documentclass")
            && latex.contains("\\begin{tikzpicture}")
    );
    assert!(latex.contains(r"a\_b{\textbar}c\%d\&e\#f\$g"), "{latex}");
    let bare = latex.replace("\\\\", "").replace("\\{", "").replace("\\}", "");
    assert_eq!(bare.matches('{').count(), bare.matches('}').count());
    assert!(!report("latex").contains("\\documentclass"));
}

#[test]
fn html_and_svg_hold_no_markup_from_names_and_fetch_nothing() {
    for page in [report("html"), report("svg")] {
        assert!(page.contains("<polygon") && page.contains("&#60;script"));
        assert!(
            ["<script", "src=", "href=", "url(", "@import"]
                .iter()
                .all(|fetch| !page.contains(fetch))
        );
    }
}

#[test]
fn no_csv_cell_starts_a_formula() {
    let csv = report("csv");
    assert!(csv.contains(",'=cmd") && !csv.contains(",="), "{csv}");
}

#[test]
fn markdown_links_the_plot_relative_to_itself() {
    let sandbox = Sandbox::with_spec("files a, b, c; total <= 2");
    sandbox.write("out/keep", "");
    sandbox.run("compile spec.srr -o out/report.md --plot 'my plot.svg' --axes c,a").succeeds();
    assert!(sandbox.read("out/report.md").contains("](../my%20plot.svg)"));
    let plot = sandbox.read("my plot.svg");
    assert!(plot.contains("rate of c") && !plot.contains("rate of b"));
    sandbox.run("compile spec.srr --plot p.svg --axes a,z").refuses("there is no file `z`");
    sandbox.pipe("l1 <= 1", "compile - --plot p.svg").refuses("a plot needs two files");
}

#[test]
fn latex_states_the_result_as_a_proposition() {
    let proposition = |spec: &str| {
        Sandbox::with_spec(spec).run("compile spec.srr --effort quick -f latex").succeeds()
    };
    proposition("files 4; total <= 4")
        .prints(r"\lambda_{1} + \dots + \lambda_{4} \le 4$.")
        .prints(r"\[ n(\mathcal{R}) = 9. \]")
        .prints("the plan has a certificate");
    proposition("2*l1 - l2 <= 3/2; l2 <= 1; tolerate 1")
        .prints(r"$2 \lambda_{1} - \lambda_{2} \le 3/2$")
        .prints("also after any failure of 1 node");
    proposition("files 8; total <= 100").prints(r"\le n(\mathcal{R}) \le");
    proposition("point (6, 0); point (0, 6); nodes 2; storage 2; minimize load")
        .prints("the convex hull of the demands $(6, 0)$, $(0, 6)$")
        .prints(r"\[ \ell(\mathcal{R}) = 3. \]");
}

#[test]
fn a_latex_table_of_tall_rows_is_cut_to_fit_its_pages() {
    let sandbox = Sandbox::with_spec("files 191; total <= 18");
    let latex = sandbox.run("compile spec.srr --effort quick -f latex").succeeds().stdout;
    let placement = latex.split("Placement").nth(1).unwrap().split("section*").next().unwrap();
    let rows: Vec<usize> =
        placement.split(r"\begin{tabular}").map(|own| own.matches(r"\parbox").count()).collect();
    // Each of these rows wraps over three lines.
    assert!(rows.iter().sum::<usize>() > 60 && rows.iter().all(|&own| own <= 12), "{rows:?}");
}

use crate::sandbox::Sandbox;

#[test]
fn both_models_are_written_in_lp_format() {
    let sandbox = Sandbox::with_spec("files 3; total <= 4");
    let exact = sandbox.run("export spec.srr").succeeds().prints("Minimize").stdout;
    sandbox.run("export spec.srr --model hyperplane -o small.lp").succeeds();
    let small = sandbox.read("small.lp");
    assert!(small.contains("Minimize") && small.len() < exact.len());
}

#[test]
fn the_hyperplanes_of_the_first_example_are_numbered_as_in_the_paper() {
    let run =
        Sandbox::copy_of("tests/data/specs").run("export paper-example-1.srr --model hyperplane");
    run.succeeds()
        .prints("outside4: + n4 + n5 + n6 + n7 >= 2")
        .prints("outside1: + n1 + n3 + n5 + n7 >= 2")
        .prints("outside6: + n2 + n3 + n4 + n5 >= 3")
        .prints("outside7: + n1 + n2 + n4 + n7 >= 4");
}

#[test]
fn the_exact_model_has_whole_coefficients_and_the_first_file_as_its_high_bit() {
    Sandbox::with_spec("capacity 3; point (7, 3)").run("export spec.srr").succeeds().prints(
        r"\ Case 1: demand (7/3, 1)
        \ File 1, set 1: {2}
        \ File 1, set 2: {1,3}
        \ File 2, set 1: {1}
        \ File 2, set 2: {2,3}
        Minimize nodes: + n1 + n2 + n3
        Subject To
        serve1_1: + 3 a1_1_1 + 3 a1_1_2 >= 7
        serve1_2: + a1_2_1 + a1_2_2 >= 1
        load1_1: + a1_1_2 + a1_2_1 - n1 <= 0
        load1_2: + a1_1_1 + a1_2_2 - n2 <= 0
        load1_3: + a1_1_2 + a1_2_2 - n3 <= 0
        General n1 n2 n3
        End",
    );
}

#[test]
fn names_stay_inside_short_ascii_comments() {
    let spec =
        format!("files \"End\", \"*\\ λ >= 1\", \"{}\"; total <= 2; tolerate 1", "x".repeat(900));
    let program = Sandbox::with_spec(&spec).run("export spec.srr").succeeds().stdout;
    assert!(program.is_ascii() && program.lines().all(|line| line.len() < 255));
    let statements = |text: &str| -> Vec<String> {
        text.lines().filter(|line| !line.starts_with('\\')).map(String::from).collect()
    };
    let numbered =
        Sandbox::with_spec("files 3; total <= 2; tolerate 1").run("export spec.srr").succeeds();
    assert_eq!(statements(&program), statements(&numbered.stdout));
}

#[test]
fn five_binary_files_are_exported_and_six_are_refused() {
    Sandbox::with_spec("files 5; total <= 4")
        .run("export spec.srr")
        .succeeds()
        .prints("+ a5_5_3684 >= 4");
    let six = Sandbox::with_spec("files 6; total <= 4");
    six.run("export spec.srr").refuses("try `--model hyperplane`");
    six.run("export spec.srr --model hyperplane").succeeds().prints("outside63:");
}

#[test]
fn the_spec_is_never_overwritten() {
    Sandbox::with_spec("l1 <= 1")
        .run("export spec.srr -o ./spec.srr")
        .refuses("would overwrite an input");
}

#[test]
fn coefficients_stay_small_whatever_the_rates() {
    let spec = "l1 <= 1.234567890123456; l2 <= 7654321.000000001; tolerate 1";
    let run = Sandbox::with_spec(spec).run("export spec.srr").succeeds();
    let program = run
        .prints(">= 1.234567890123 ")
        .prints("limit_u1_1_x100: + u1_1_x100 - 100 u1_1 <= 0")
        .stdout;
    let words: Vec<&str> =
        program[program.find("Subject To").unwrap()..].split_whitespace().collect();
    let coefficients = words.windows(2).filter(|pair| pair[0] == "+" || pair[0] == "-");
    assert_eq!(coefficients.filter_map(|pair| pair[1].parse::<u64>().ok()).max(), Some(100));
}

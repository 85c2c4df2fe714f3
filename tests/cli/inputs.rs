//! Files as editors, spreadsheets and word processors save them give the result of the clean file.

use std::fs;

use unicode_normalization::UnicodeNormalization;

use crate::sandbox::Sandbox;

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// The text with each pair of straight quotes made curly.
fn curly(text: &str) -> String {
    let mut quotes = ['“', '”'].into_iter().cycle();
    text.chars()
        .map(|character| if character == '"' { quotes.next().unwrap() } else { character })
        .collect()
}

/// Runs a command on every saved form of a file, and compares each result with that of the clean
/// one.
fn check_saved_forms(sandbox: &Sandbox, name: &str, clean: &str, arguments: &str) {
    sandbox.write(name, clean);
    let expected = sandbox.run(arguments).succeeds().stdout;
    let forms = [
        format!("\u{FEFF}{clean}").into_bytes(),
        utf16(&format!("\u{FEFF}{}", clean.replace('\n', "\r\n"))),
        utf16(clean),
        encoding_rs::WINDOWS_1252.encode(&curly(clean)).0.into_owned(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        clean.replace(' ', "\t").into_bytes(),
        clean.replace(' ', "\u{A0}").into_bytes(),
        curly(clean).into_bytes(),
        clean.nfd().collect::<String>().into_bytes(),
        format!("```text\n{clean}\n```\n").into_bytes(),
    ];
    for bytes in forms {
        sandbox.write(name, &bytes);
        assert_eq!(
            sandbox.run(arguments).succeeds().stdout,
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

const SPEC: &str = "files \"a.mp4\", índice # two\n\"a.mp4\" + índice <= 3\n";

#[test]
fn specs() {
    check_saved_forms(&Sandbox::new(), "spec.srr", SPEC, "compile spec.srr --format json");
}

#[test]
fn demand_files() {
    let sandbox = Sandbox::with_spec("files a, índice; demand \"rates\"");
    let prometheus = r#"{"data": {"result": [
        {"metric": {"file": "a"}, "values": [[1, "1"], [2, "2.5"]]},
        {"metric": {"file": "índice"}, "values": [[1, "3"], [2, "1"]]}]}}"#;
    for clean in ["Time, \"a\", índice\n9:00, 1, 3\n10:00, \"2.5\", 1\n", prometheus] {
        check_saved_forms(&sandbox, "rates", clean, "compile spec.srr --format json");
    }
}

#[test]
fn matrices_and_layouts() {
    let layout = "files = [\"a\", \"índice\"]\n\
                  [[node]]\nname = \"café\"\nstores = [\"a\", \"a + índice\"]\n";
    for clean in ["# índice\n1 0 1\n0 1 1\n", layout] {
        check_saved_forms(
            &Sandbox::new(),
            "scheme",
            clean,
            "route --scheme scheme --demand 0.25,0.25 --format json",
        );
    }
}

#[test]
fn plans() {
    let sandbox = Sandbox::with_spec(SPEC);
    let plan = sandbox.run("compile spec.srr --format json").succeeds().stdout;
    check_saved_forms(&sandbox, "plan.json", &plan, "region --scheme plan.json --format json");
}

#[test]
fn every_export_of_the_same_demands_gives_the_same_placement() {
    let sandbox = Sandbox::copy_of("tests/data/demand");
    let placement = |name: &str| {
        let spec = format!("capacity 250; demand \"{name}\"");
        sandbox.pipe(spec, "compile - --format json").succeeds().json()["columns"].clone()
    };
    let clean = placement("clean.csv");
    assert!(clean.is_array());
    for entry in fs::read_dir(sandbox.path(".")).unwrap() {
        let name = entry.unwrap().file_name();
        assert_eq!(placement(name.to_str().unwrap()), clean, "{name:?}");
    }
}

#[test]
fn a_doubtful_file_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_spec("demand \"rates.csv\"");
    let cases: [(&[u8], &str); 4] = [
        (b"Time;a\n9:00;1,200\n", "rates.csv:2:6"),
        (b"Time,a\n9:00,5 MB/s\n", "unknown unit `MB/s`"),
        (b"Time,\xE2\xE8\xE4\xE5\xEE\n9:00,1\n", "neither UTF-8 nor Windows-1252"),
        (b"PK\x03\x04\x14\0", "export the sheet as CSV"),
    ];
    for (bytes, cause) in cases {
        sandbox.write("rates.csv", bytes);
        sandbox.run("compile spec.srr").refuses(cause);
    }
}

#[test]
fn the_report_names_the_time_steps_that_no_others_cover() {
    let sandbox = Sandbox::with_spec("demand \"rates.csv\"");
    sandbox.write("rates.csv", "Time,a,b\n09:00,4,0\n10:00,2,2\n11:00,0,5\n12:00,1,1\n13:00,4,0\n");
    let run = sandbox.run("compile spec.srr").succeeds().prints("11:00").prints("09:00");
    assert!(
        ["10:00", "12:00", "13:00"].iter().all(|time| !run.stdout.contains(time)),
        "{}",
        run.stdout
    );
}

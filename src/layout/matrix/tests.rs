use super::*;
use crate::layout::MatrixForm;
use crate::model::Field;

/// The field and the rows, or the codes of the errors.
fn summary(text: &str, order: u64) -> String {
    let defaults = Defaults { field: Field::of(order), ..Defaults::default() };
    let scheme = match read(&Source::new("matrix.txt", text), &defaults) {
        Ok(layout) => layout.scheme,
        Err(error) => return error.codes().collect::<Vec<_>>().join(" "),
    };
    let files = scheme.files.len();
    let columns: Vec<_> = scheme
        .groups
        .iter()
        .map(|group| group.node.items.first().cloned().unwrap_or_default().to_dense(files))
        .collect();
    let rows: Vec<Vec<u8>> =
        (0..files).map(|file| columns.iter().map(|column| column[file]).collect()).collect();
    format!("{:?} {rows:?}", scheme.field)
}

#[test]
fn every_printed_form_gives_the_same_matrix() {
    let forms = [
        "1 0 1\n0 1 1",
        "# parity\n1,0,1,\n\n\"0\",\"1\",\"1\"\n,,,\n",
        "sep=;\n1;0;1\n0;1;1\n",
        "1\t0\u{A0}1 // first\n0 1 -1",
        "101\n011",
        "G = [1 0 1; 0 1 1];",
        "[1 0|1]\n[---+-]\n[0 1|1]",
        "matrix(GF(2), [[1, 0, 1], [0, 1, 1]])",
        "[3, 2, 2] Linear Code over GF(2)\nGenerator matrix:\n[1 0 1]\n[0 1 1]",
        "G := Matrix(GF(2), 2, 3, [1,0,1,\n0,1,1]);",
        "[ [ Z(2)^0, 0*Z(2), Z(2)^0 ], \n  [ 0*Z(2), Z(2)^0,\n Z(2)^0 ] ]",
        " 1 . 1\n . 1 1",
        "array([[1, 0, 1],\n       [0, 1, 1]], dtype=uint8)",
        "[[1. 0.\n  1.]\n [0. 1. 1.]]",
        "1.000e+00 0.000e+00 1.000e+00\n0.000e+00 1.000e+00 1.000e+00",
        "{{1, 0, 1}, {0, 1, 1}}",
        "G = \\begin{pmatrix} 1 & 0 & 1 \\\\\n 0 & 1 & 1 \\\\ \\end{pmatrix}",
        "\\left(\\begin{array}{rr|r}\n1 & 0 & 1 \\\\ \\hline\n0 & 1 & 1\n\\end{array}\\right)",
    ];
    for text in forms {
        assert_eq!(summary(text, 0), "GF(2) [[1, 0, 1], [0, 1, 1]]", "{text}");
    }
}

#[test]
fn generators_stand_for_the_root_of_the_polynomial() {
    let forms = [
        ("1 2 3\n0 1 0x1", 4),
        ("[     1     z2 z2 + 1]\n[     0      1      1]", 4),
        ("[    1   $.1 $.1^2]\n[    0     1     1]", 4),
        ("[ [ Z(2)^0, Z(2^2), Z(2^2)^2 ], [ 0*Z(2), Z(2)^0, Z(2)^0 ] ]", 0),
        ("z = Z(4)\n 1 z^1 z^2\n . 1 1", 0),
        ("GF([[1, 2, 3],\n [0, 1, 1]], order=2^2)", 0),
        ("\\begin{bmatrix}1&\\alpha&\\alpha^{2}\\\\0&1&1\\end{bmatrix}", 4),
    ];
    for (text, order) in forms {
        assert_eq!(summary(text, order), "GF(4) [[1, 2, 3], [0, 1, 1]]", "{text}");
    }
    assert_eq!(summary("[2*a + 1 -1 0]", 9), "GF(9) [[7, 2, 0]]");
    assert_eq!(summary("[ [ Z(5), Z(5)^3 ] ]", 0), "GF(5) [[2, 3]]");
}

#[test]
fn damaged_matrices_are_refused() {
    let cases = [
        ("1 0 1\n0 1", "srr::ragged_matrix"),
        ("Matrix(GF(2), 2, 3, [1,0,1,0,1])", "srr::ragged_matrix"),
        ("1 2\n0 1", "srr::outside_field"),
        ("1,,1\n0,,1", "srr::bad_entry srr::bad_entry"),
        ("1 0.5", "srr::bad_entry"),
        ("1,#REF!", "srr::bad_entry"),
        ("a 1 0\n1 0 1", "srr::bad_entry"),
        ("[[1 0 ... 1]\n [0 1 ... 1]]", "srr::elided_matrix"),
        ("[[1 0 1]\n [0 1 1]", "srr::matrix_syntax"),
        ("[1 0 1]\n0 1 1", "srr::matrix_syntax"),
        ("1,0;0,0\n0,0;1,0", "srr::matrix_syntax"),
        ("matrix(GF(6), [[1]])", "srr::bad_field"),
        ("0 0", "srr::empty_scheme"),
        ("", "srr::empty_scheme"),
    ];
    for (text, code) in cases {
        assert_eq!(summary(text, 0), code, "{text}");
    }
    assert_eq!(summary("matrix(GF(3), [[1]])", 5), "srr::conflict");
}

fn warnings(text: &str, defaults: &Defaults) -> Vec<&'static str> {
    read(&Source::new("matrix.txt", text), defaults)
        .unwrap()
        .warnings
        .iter()
        .map(|warning| warning.code)
        .collect()
}

#[test]
fn displays_and_exchange_formats_give_the_same_matrix() {
    let forms = [
        "G =\n\n     1     0     1\n     0     1     1\n",
        ">> G\nG =\n\n  2×3 uint8 matrix\n\n   1   0   1\n   0   1   1\n",
        "G =\n\n  Columns 1 through 2\n\n 1 0\n 0 1\n\n  Column 3\n\n 1\n 1\n",
        "G =\n\n Columns 1 and 2:\n\n 1 0\n 0 1\n\n Column 3:\n\n 1\n 1\n",
        "gap> Display(G);\n 1 . \\\n1\n . 1\\\n 1\n",
        "%%MatrixMarket matrix coordinate integer general\n% note\n\
         2 3 4\n1 1 1\n1 3 1\n2 2 1\n2 3 1\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 3 4\n1 1\n1 3\n2 2\n2 3\n",
        "%%MatrixMarket matrix array real general\n2 3\n1.0\n0\n0\n1\n1\n1.000e+00\n",
        "1 0\n0 1\n1 1",
        "matrix(GF(2), [[3, 0, 1], [2, 1, 1]])",
    ];
    for text in forms {
        assert_eq!(summary(text, 0), "GF(2) [[1, 0, 1], [0, 1, 1]]", "{text}");
    }
    assert_eq!(summary("z = Z(16)\n 1 z^1\\\n2 .", 0), summary("1 z^12 0", 16));
    let symmetric = "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 1\n";
    assert_eq!(summary(symmetric, 0), "GF(2) [[1, 1], [1, 0]]");
}

#[test]
fn bare_hexadecimal_needs_evidence() {
    for text in ["01 00 9d\n00 01 10", "1 0 9D\n0 1 10"] {
        assert_eq!(summary(text, 256), "GF(256) [[1, 0, 157], [0, 1, 16]]", "{text}");
    }
    assert_eq!(summary("1 0 a", 256), "GF(256) [[1, 0, 2]]");
    assert_eq!(summary("01 00 10", 256), "srr::ambiguous_number");
}

#[test]
fn an_integer_in_sage_is_a_residue() {
    assert_eq!(summary("matrix(GF(9), [[1, 3, 5, 4*a]])", 0), "GF(9) [[1, 0, 2, 3]]");
    assert_eq!(summary("F.<a> = GF(9)\nmatrix(F, [[1, 3, 5, a]])", 0), "GF(9) [[1, 0, 2, 3]]");
    assert_eq!(summary("Matrix(GF(3, 2), 1, 2, [1, 5])", 0), "GF(9) [[1, 2]]");
    assert_eq!(
        warnings("matrix(GF(9), [[1, 0, 5], [0, 1, 1]])", &Defaults::default()),
        ["srr::reduced_entry"]
    );
    assert_eq!(summary("GF([[1, 3, 5]], order=3^2)", 0), "GF(9) [[1, 3, 5]]");
}

#[test]
fn a_modulus_says_what_the_generator_is() {
    // With x² + 1 the generator squares to -1, and with the usual polynomial it does not.
    let moduli = ["modulus=x^2 + 1", "modulus = x**2+1", "modulus=[1, 0, 1]", "x^2 - 2"];
    for modulus in moduli {
        let text = format!("matrix(GF(9, 'a', {modulus}), [[1, a^2, a^4]])");
        assert_eq!(summary(&text, 0), "GF(9) [[1, 2, 1]]", "{text}");
    }
    let script = "R.<x> = GF(3)[]\nF.<a> = GF(3^2, modulus=x^2 + 1)\nG = matrix(F, [[1, a^2 + 1]])";
    assert_eq!(summary(script, 0), "GF(9) [[1, 0]]");
    assert_eq!(summary("matrix(GF(9, 'a', modulus='conway'), [[1, a^2]])", 0), "GF(9) [[1, 4]]");
    for modulus in ["x^2 + 2", "x^3 + 2*x + 1", "f", "'random'"] {
        assert_eq!(
            summary(&format!("matrix(GF(9, modulus={modulus}), [[a]])"), 0),
            "srr::bad_modulus",
            "{modulus}"
        );
    }
    // In the field of AES, 0x53 and 0xCA are inverses.
    let aes = "G = GF(2^8) array. Primitive polynomial = D^8+D^4+D^3+D+1 (283 decimal)\n\n\
               Array elements =\n\n 83 202";
    let scheme = read(&Source::new("matrix.txt", aes), &Defaults::default()).unwrap().scheme;
    let entry = |node: usize| scheme.groups[node].node.items[0].to_dense(1)[0];
    assert_eq!(scheme.field.mul(entry(0), entry(1)), 1);
}

#[test]
fn a_second_matrix_is_refused() {
    for text in [
        "Generator matrix:\n[1 0 1]\n[0 1 1]\nGenerator matrix:\n[1 1 1]",
        "G =\n 1 0 1\n 0 1 1\nH =\n 1 1 1",
        "[[1, 0, 1], [0, 1, 1]]\n[[1, 1, 1]]",
        "[1 0 1; 0 1 1]\n[1 1 1]",
        "[1 1 1]\n[1 0 1; 0 1 1]",
        "1 0 1\n0 1 1\n\n1 0 0\n0 1 1",
        "1 0 1\n0 1 1\n\n1 1",
        "\\begin{pmatrix}1&0\\end{pmatrix} \\begin{pmatrix}1&1\\end{pmatrix}",
    ] {
        assert_eq!(summary(text, 0), "srr::second_matrix", "{text}");
    }
    assert_eq!(
        warnings("1 0 0 1\n0 1 0 1\n\n0 0 1 1", &Defaults::default()),
        ["srr::second_matrix"]
    );
}

#[test]
fn damaged_exchange_files_are_refused() {
    for body in ["2 3 2\n1 1 1", "2 3 1\n3 1 1", "2 3 2\n1 1 1\n1 1 1", "2 3\n1 1 1", "2 3 1\n1 1"]
    {
        let text = format!("%%MatrixMarket matrix coordinate integer general\n{body}");
        assert_eq!(summary(&text, 0), "srr::matrix_syntax", "{body}");
    }
    assert_eq!(summary("Columns 1 through 2\n1 0\n0 1\nColumn 4\n1\n1", 0), "srr::ragged_matrix");
}

#[test]
fn the_form_of_a_matrix_is_told_or_stated() {
    let stated = |form| Defaults { matrix: Some(form), ..Defaults::default() };
    let (tall, coded) = ("1 0\n0 1\n1 1", "1 1 0 1\n1 0 1 1\n0 1 1 1");
    assert_eq!(warnings(tall, &Defaults::default()), ["srr::transposed_matrix"]);
    assert_eq!(warnings(coded, &Defaults::default()), ["srr::no_plain_file"]);
    assert!(warnings(coded, &stated(MatrixForm::Generator)).is_empty());
    let size = |text, form| {
        let scheme = read(&Source::new("matrix.txt", text), &stated(form)).unwrap().scheme;
        (scheme.files.len(), scheme.node_count())
    };
    assert_eq!(size(tall, MatrixForm::Generator), (3, 2));
    assert_eq!(size(tall, MatrixForm::Parities), (2, 5));
}

#[test]
fn the_field_of_matlab_and_the_rings_of_sage_are_not_passed_over() {
    let cases = [
        ("G = gf([1 2 3; 0 1 1], 2);", "GF(4) [[1, 2, 3], [0, 1, 1]]"),
        ("G = gf([1 0 ...\n 1; 0 1 1]);", "GF(2) [[1, 0, 1], [0, 1, 1]]"),
        // With x^3 + x^2 + 1, MATLAB's 2 is the cube of the usual generator.
        ("G = gf([1 2 4], 3, 13);", "GF(8) [[1, 3, 5]]"),
        ("G = gf([1 2 4], 3, 15);", "srr::bad_modulus"),
        ("matrix(Zmod(3), [[1, 5]])", "GF(3) [[1, 2]]"),
        ("matrix(Zmod(4), [[1, 3]])", "srr::bad_field"),
        ("R = Integers(6)\nmatrix(R, [[1, 3]])", "srr::bad_field"),
    ];
    for (text, expected) in cases {
        assert_eq!(summary(text, 0), expected, "{text}");
    }
}

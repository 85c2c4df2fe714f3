use super::*;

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
        .map(|node| node.items.first().cloned().unwrap_or_default().to_dense(files))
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

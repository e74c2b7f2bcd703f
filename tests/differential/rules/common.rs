//! Inputs, constants and regular expressions, for every grammar.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("input", &["«line»\n«line»\n«line»\n", "«line»\n\n\n«line»\n«line»", "\n«line»\n«line»\n\n«line»\n\n", "«line»"]),
    ("line", &["«word»", "«word»«gap»«line»", "«word» «word» «line»", "«gap»«line»", "«word»«gap»"]),
    // A lone `x` could make `0x.5`, the one form of hexadecimal that OpenBSD's awk fails to refuse.
    ("gap", &[" ", " ", "  ", "\t", ",", ":", "::", ", ", ";", "|", "xx", "é", "."]),
    ("word", &[
        "a", "b", "ab", "abc", "aab", "Ab", "baa", "x", "été", "€", "0", "1", "2", "3", "10", "007", "-1", "+2", "1.5",
        ".5", "1e2", "1e", "0.0", "3x", "-", "", "1.0", "0x1A", "123456789", "a.b", "&", "\\",
    ]),
    ("number", &["1", "0", "2", "3", "7", "10", "0.5", "2.5", "1e3", "0.1", "255", "1234567.891", "1e-5", "65"]),
    ("small", &["1", "2", "3", "0", "4", "1.9", "NF", "(NF + 1)"]),
    ("second field", &["$2"]),
    ("some field", &["$«small»"]),
    ("string", &[r#""a""#, r#""""#, r#""ab""#, r#""abcabc""#, r#""10""#, r#""9""#, r#"" 1 ""#, r#""1e1x""#, r#""éa€b""#, r#""A b""#]),
    ("text", &["$0", "$1", "$2", "$NF", "«string»", "«string»", "($1 $2)"]),
    ("regex", &[
        "«atom»", "«atom»«regex»", "«atom»«repeat»", "«atom»«repeat»«regex»", "«atom»|«regex»", "(«regex»)«repeat»",
        "(«regex»|«regex»)«atom»",
    ]),
    ("anchored", &["«regex»", "«regex»", "«regex»", "^«regex»", "«regex»$", "^(«regex»)$"]),
    ("repeat", &["*", "+", "?", "*", "+", "{2}", "{1,2}", "{2,}"]),
    ("atom", &["a", "b", "a", ".", "[ab]", "[^a]", "[0-9]", "[[:digit:]]", " ", "x", "\\.", "[ ,:]", "(é)", "[^ ]", "c"]),
    ("flags", &["", "", "", "-", "+", " ", "0", "#", "-0", "+0"]),
    ("width", &["", "", "1", "5", "12"]),
    ("precision", &["", "", ".0", ".1", ".3", ".10"]),
    ("least digits", &["«precision»"]),
    ("replacement", &[r#""«piece»""#, r#""«piece»«piece»""#, r#""«piece»«piece»«piece»""#]),
    ("piece", &["", "x", "&", "&", r"\\&", r"\\\\&", r"\\\\", r"\\q", "é", "-"]),
    ("separator", &[
        r#"" ""#, r#"",""#, r#"":""#, r#""\t""#, r#""|""#, r#"".""#, r#""""#, r#""x""#, r#""é""#, r#""[ ]""#, r#"":+""#,
        r#"", *""#, r#""[,:;]""#, r#""[ \t]+""#, r#""a|ab""#, r#""b*""#, r#""::""#, r#""^ +""#, r#""[ .]$""#,
    ]),
    ("terminator", &[r#""\n""#, r#""""#, r#""""#, r#"",""#, r#"" ""#, r#""\n+""#, r#""[,:]""#, r#""é""#, r#""ab""#, r#"":+|\n""#]),
    ("show fields", &[r#"printf "%d", NF; for (i = 1; i <= NF; i++) printf "[%s]", $i; print "<" $0 ">""#]),
    ("show parts", &[r#"printf "%d", n; for (i = 1; i <= n; i++) printf "[%s:%d]", p[i], (p[i] < 2); print """#]),
];

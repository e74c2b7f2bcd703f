//! Arithmetic, conversions and formats under `-M`.
//!
//! These avoid where the manual says that gawk differs: it converts a string only once, gives NaN the sign of an
//! operand, rounds a negative fraction for `%x`, puts an integer into the range of a named precision for `%f`, and
//! takes digits for a float if a `.` or an `e` comes anywhere after them. They also avoid three faults of gawk 5.2.1:
//! an infinity in a field damages the record, `%#.3o` gets a zero too many, and `%.0a` rounds a power of two up.
//! With or without `-M`, gawk orders an unset variable before NaN, so none is compared as it is.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("big program", &["function n(x) { return x != x ? \"nan\" : x }\n{\n«setting»\n«step»\n«step»\n«step»\n}"]),
    ("big input", &["«datum» «datum» «datum»\n"]),
    ("setting", &["", "PREC = «precision»", "ROUNDMODE = «mode»", "PREC = «precision»; ROUNDMODE = «mode»"]),
    ("precision", &["«bits»", "«bits»", "\"«format»\""]),
    ("bits", &["2", "5", "24", "53", "64", "65", "100", "333"]),
    ("format", &["half", "single", "double", "quad", "oct"]),
    ("mode", &["\"N\"", "\"Z\"", "\"U\"", "\"D\"", "\"A\""]),
    ("step", &[
        "print n(«value»)", "print n(«value»), n(«value») \"\"",
        r#"x = n(«value»); PREC = «bits»; if (x != "nan") printf "%.120g\n", x"#,
        r#"x = n(«function»); PREC = «bits»; if (x != "nan") printf "%.110a\n", x"#,
        r#"x = «finite»; PREC = «bits»; printf "%«flags»«width»«places»«float letter»|\n", x"#,
        r#"x = «finite»; printf "%«flags»«width»«least digits»d|\n", x"#,
        r#"x = «finite»; PREC = «bits»; printf "%«flags»«width»«least digits»a|\n", x"#,
        "x = «long»; y = x * «integer» * «small»; x *= «simple»; print n(x % 1000003), y * «integer» * «small» % 1000003, y % 1000003",
        r#"x = «natural»; printf "%«unsigned»«unsigned letter»|\n", x"#,
        r#"PREC = «bits»; printf "%x %u\n", -«small», -(2^«small»)"#,
        r#"OFMT = "%«places»«float letter»"; CONVFMT = "%«places»g"; x = n(«value»); print x, x """#,
        "print («value» «relation» «value»), ($1 «relation» $2), ($3 «relation» «number»), !«simple»",
        "x = «simple»; x «operator»= «simple»; print n(x)", "a[1] = «simple»; a[1] ^= «exponent»; print n(a[1])",
        "x = «simple»; y = x++; print n(x), n(y), n(--x)", "$2 = «finite»; print; print typeof($1), typeof($2)",
        "delete a; a[«finite»]; a[«finite»]; x = «finite»; print length(a), (x in a), a[x] length(a)",
        "delete a; a[1] = «finite»; a[2] = «finite»; a[3] = «finite»; asort(a); print a[1], a[2], a[3]",
        r#"delete a; a[«integer»]; a[«integer»]; a[-«integer»]; PROCINFO["sorted_in"] = "@ind_num_desc"; for (k in a) print k"#,
        "print «bit function»(«natural», «natural»), compl(«natural»), lshift(«natural», «small»), rshift(«natural», «small»)",
        "switch («simple») { case 9007199254740993: print 1; break; case 9007199254740992: print 2; break; case -1: print 3 }",
        r#"f = "«name»"; print n(@f(«finite»))"#,
    ]),
    ("value", &[
        "«simple»", "«simple»", "«simple»", "«function»", "(«value» «operator» «value»)", "(«simple» «operator» «value»)",
        "(«simple» «operator» «simple»)", "(- «value»)", "(+ «simple»)", "int(«value»)",
    ]),
    ("function", &[
        "«name»(«simple»)", "«name»(«fraction»)", "exp(«fraction» - «small»)", "atan2(«simple», «simple»)",
        "(«simple» ^ «exponent»)", "(«fraction» ^ «fraction»)", "(«simple» «operator» «fraction»)",
    ]),
    ("name", &["sqrt", "log", "sin", "cos", "int"]),
    ("simple", &["«finite»", "«finite»", "«finite»", "«finite»", "(($«column» \"\") + 0)", "(\"«datum»\" + 0)", "«rare»"]),
    ("rare", &["log(0)", "(-log(0))", "(\"+nan\" + 0)", "(+unset)", "0", "0.0", "(-0)", "strtonum(\"«non-decimal»\")"]),
    ("finite", &["«number»", "«number»", "(-«number»)", "(«integer» * «integer»)"]),
    ("natural", &["«integer»", "«integer»", "«float»", "(«integer» * «integer»)", "0"]),
    ("number", &["«integer»", "«float»", "«fraction»"]),
    ("integer", &[
        "«small»", "«small»", "«nonzero»«digits»", "«nonzero»«digits»«digits»«digits»", "9007199254740992",
        "9007199254740993", "18446744073709551615", "(2^«small»)", "(10^«small» + 1)", "«non-decimal»",
    ]),
    ("long", &["(3^1500)", "(-7^800)", "(2^2047)"]),
    ("non-decimal", &["0x«digits»«digits»f", "0xffffffffffffffff", "07654321076543210765432107"]),
    ("float", &["«fraction»", "«nonzero»«digits».«digits»", "«nonzero»e«power»", "«nonzero».«digits»e«power»", "«small».0"]),
    ("fraction", &["0.«digits»", "«digit».«digit»", "«digit».5", "0.25", "«nonzero».«digits»«digits»", "1e-«small»"]),
    ("power", &["«digit»", "-«digit»", "«small»", "-«small»", "+«nonzero»«digit»", "-310", "400"]),
    ("exponent", &["«digit»", "(-«digit»)", "«digit».5", "(-0.25)", "«digit».0", "0.«digits»", "log(0)"]),
    ("datum", &[
        "«small»", "-«nonzero»«digits»«digits»«digits»", "+«nonzero»«digits»«digits»«digits»", "«float»", "-«float»",
        "9007199254740993", "9007199254740992", "-0.0", "007", "«digits»«digits»«digits»x", "x", "-inf",
    ]),
    ("small", &["«nonzero»", "«nonzero»", "1«digit»", "«nonzero»«digit»", "53", "63", "64"]),
    ("digits", &["«digit»", "«digit»«digit»«digit»", "«digit»«digit»«digit»«digit»«digit»«digit»«digit»", "99999999", "00000001"]),
    ("digit", &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"]),
    ("nonzero", &["1", "2", "3", "4", "5", "6", "7", "8", "9"]),
    ("column", &["1", "3"]),
    ("operator", &["+", "+", "-", "-", "*", "*", "/", "/", "%"]),
    ("relation", &["<", "<=", "==", "!=", ">=", ">"]),
    ("bit function", &["and", "or", "xor"]),
    ("flags", &["", "", "-", "+", " ", "0", "#", "+0"]),
    ("unsigned", &["«width»«least digits»", "-«width»«least digits»", "0«width»«least digits»", "#«width»", "#0«width»"]),
    ("width", &["", "", "8", "30"]),
    ("places", &["", ".0", ".1", ".3", ".17", ".40"]),
    ("least digits", &["", "", ".3", ".25"]),
    ("float letter", &["e", "f", "f", "g", "g", "E", "G"]),
    ("unsigned letter", &["o", "u", "x", "X"]),
];

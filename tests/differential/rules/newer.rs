//! The rules in which the programs for gawk 5.4 differ from those for gawk 5.2.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    // An item of `print` is settled as a scalar only once all are evaluated, so `typeof` comes in a later statement.
    ("element step", &[
        "«safe element step»", "«safe element step»", "print «teller»(e[NR]), typeof(e[NR])", "print e[\"r\"]; print typeof(e[\"r\"])",
        "if (e[\"c\"] «relation» «leaf») n++; print kind(e[\"c\"])", "d[1][NR]; print typeof(d[1][NR]), typeof(d[1][0])",
        "change(e[\"p\"]); print typeof(e[\"p\"])", "print length(e[\"m\"]), typeof(e[\"m\"])",
    ]),
    // Once `$0` has been given a number, gawk 5.4.1 loses the next change to a field or to `NF`. So it gets only strings.
    ("change", &[
        "$0 = «quantity» \"\"", "$0 = «text» \"\"", "$0 = $0", "$0 = $2 OFS $1", "$0 = $0 FS «quantity»",
        "$(1 + «small») = «quantity»", "$(1 + «small») «assign» «quantity»", "$(NF + 2) = «text»", "$(1 + «small») = u", "$1 = $1",
        "t = $0; $2 = \"new\"; $0 = t", "NF = int(«small»)", "NF += 2", "if (NF >= 1) NF--", "r = NF++; print r", "NF = NF",
        "sub(/«regex»/, «number» / 7)", "gsub(/«regex»/, \" \", «some field»)", "getline «some field»", "getline",
        "FS = «separator»", "OFS = «separator»",
    ]),
    ("edit", &[
        "$«small» = «text» \"\"", "$(1 + «small») = «number»", "NF = int(«small»)", "$1 = $1", "$0 = $0", "OFS = «separator»",
        "$(1 + «small») += 2", "print", "print $«small», NF", "$0 = «string»", "sub(/«regex»/, \"x y\")", "NF++",
    ]),
    ("changed field", &["2 + «operand» % 2"]),
];

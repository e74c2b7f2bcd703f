//! Assignments to `$0`, to fields and to `NF`, and the kind of value that each leaves.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("record program", &[
        "{\n«change»\n«look»\n«change»\n«change»\n«look»\n«show fields»\n}",
        // OpenBSD's awk keeps a number's text as it was first formatted, so the formats are set once, and alike.
        "BEGIN { CONVFMT = OFMT = \"%.3g\" }\n{\n«change»\n«change»\n«look»\n«show fields»\n}",
        "BEGIN {\n«change»\n«look»\n}\n{\n«change»\n«look»\n}\nEND {\n«look»\n«change»\n«show fields»\n}",
    ]),
    ("change", &[
        "$0 = «quantity»", "$0 «assign» «quantity»", "$0 /= 7", "$0++", "r = --$0; print r", "$0 = «text»", "$0 = $0",
        "$0 = $2 OFS $1", "$0 = $0 FS «quantity»", "$0 = u", "r = ($0 = «quantity»); print r", "$(NF - NF) = «quantity»",
        "$«small» = «quantity»", "$«small» «assign» «quantity»", "$(NF + 2) = «text»", "$«small» = u", "$1 = $1",
        "t = $1; $1 = $NF; $NF = t", "t = $0; $2 = \"new\"; $0 = t",
        "NF = int(«small»)", "NF += 2", "if (NF >= 1) NF--", "r = NF++; print r", "NF = NF", "NF = \"2\"",
        // While NF has a fraction, OpenBSD's awk would end `$0` with a stray OFS.
        "NF /= 2; print NF; NF = int(NF)", "r = (NF *= 1.5); print r, NF + 1; NF = int(NF)",
        // Digits after an exponent would make a number too large, which is 0 to OpenBSD's awk.
        "sub(/«regex»/, «number» / 7)", "gsub(/«regex»/, \" \", «some field»)", "getline «some field»", "getline",
        "FS = «separator»", "OFS = «separator»",
    ]),
    ("quantity", &["«number»", "«number» / 7", "1234567.891", "-«number»", "2 ^ 53", "($1 \"\") + 0.25", "NR"]),
    ("look", &[
        "print", "print $0", "print $0 \"\"", "print NF", "print NF, $NF", "print $1, $2",
        // Arithmetic is done on copies: in OpenBSD's awk it changes how the string compares afterwards.
        "t = $0; v = $1; printf \"%.10g %.10g\\n\", t, v", "t = $0; v = $2; print t + 0, v * 2",
        "print ($0 < 10), ($1 < 10), ($2 == 0), ($2 == \"\")", "print length(), length($1)",
        "print !$0, !$1, !$3", "t = $0; print (t < 10), t", "print /«regex»/", "print $(NF + 1) \"|\" NF",
    ]),
];

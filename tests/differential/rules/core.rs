//! Expressions, string functions, formats, fields and the main input.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("core program", &[
        "«functions» { x = $1; y = «number»; s = «string»; «sum»; «sum» }",
        "«functions» { x = $2; y = «number»; s = «string»; «sum»; «sum» }",
        "{ «strings»; «strings» }",
        "{ «strings» } /«anchored»/, «condition» { print NR }",
        "{ «format»; «format» }",
        "BEGIN { FS = «separator» } { «show fields» }",
        "BEGIN { RS = «terminator»; FS = «separator» } { «show fields» } END { print NR }",
        "BEGIN { FS = «separator» } { «edit»; «edit»; «edit»; «show fields» }",
        "{ «getline»; print r, v, NR, FNR, NF, $0; «getline»; print r, v, $1 } END { print NR, $0 }",
        r#"BEGIN { CONVFMT = "%«precision»«real»"; OFMT = "%«precision»«real»" } { print «number» / 3, («number» / 7) "", $1 + 0; a[$2 / 3] = 1; print (($2 / 3) "" in a) }"#,
    ]),
    ("functions", &["function f(p, q) { return p q } function g(t, k) { t[k]++; return length(t) }"]),
    ("sum", &[
        "r = «expression»; print r", "print («expression»)", "if («expression») print 1; else print 0",
        "print («value» «relation» «value»), («value» «relation» «value»)",
        "r = «target» «assign» «expression»; print r, x, y, $0",
        "r = «target»++ «arithmetic» «number»; print r, x, y, $0", "r = --«target»; print r, x, y, $0",
        "for (i = 0; i < 3; i++) { if («expression») continue; print i }",
        "for (i = 1; i «relation» «limit»; i++) { print i; if (i > 5) break; «target» = «value» }",
    ]),
    ("expression", &[
        "«value»", "«value»", "«expression» «arithmetic» «expression»", "«expression» «arithmetic» «expression»",
        "«expression» «expression»", "«expression» «relation» «expression»", "«expression» && «expression»",
        "«expression» || «expression»", "«expression» ? «expression» : «expression»", "! «expression»",
        "- «expression»", "+ «expression»", "(«expression»)", "«value» ^ 2", "2 ^ - 1", "(«expression» in a)",
        "(«expression» ~ /«regex»/)", "int(«expression»)", "length(«expression»)", "f(«expression», «value»)",
        "«expression» % «divisor»",
    ]),
    ("value", &["«number»", "«number»", "«string»", "x", "y", "s", "u", "$1", "$2", "$«small»", "NF", "NR", "b[«number»]"]),
    ("limit", &["x", "y", "NF", "length(x)", "length(y)", "2 ^ 2"]),
    ("target", &["x", "y", "$1", "$3", "b[1]", "b[x, y]", "w"]),
    ("arithmetic", &["+", "-", "*", "+", "-", "*", "/"]),
    // OpenBSD's `%` is not `fmod`, which shows with a divisor such as 0.1.
    ("divisor", &["int(«value»)", "int(«value»)", "3", "2.5", "- 2"]),
    ("assign", &["=", "+=", "-=", "*="]),
    ("relation", &["<", "<=", "==", "!=", ">", ">="]),
    ("condition", &["/«regex»/", "NR == 2", "$1 > $2", "$1", "!$2"]),
    ("strings", &[
        "print substr(«text», «offset») \"|\" substr(«text», «offset», «offset»)",
        "print index(«text», «text»), length(«text»), toupper(«text»), tolower(«text»)",
        "print match(«text», /«anchored»/), RSTART, RLENGTH",
        "t = «text»; print sub(/«anchored»/, «replacement», t), t",
        "t = «text»; print gsub(/«anchored»/, «replacement», t), t",
        "print gsub(/«anchored»/, «replacement»), $0, NF", "print sub(/«regex»/, «replacement», «second field»), $0, NF",
        "n = split(«text», p, «separator»); «show parts»", "n = split(«text», p, /«anchored»/); «show parts»",
        "n = split(«text», p); «show parts»", "print («text» ~ \"«anchored»\"), («text» !~ /«anchored»/)",
    ]),
    ("offset", &["1", "2", "3", "0", "-1", "1.5", "2.5", "100", "\"2\"", "$3"]),
    ("real", &["g", "f", "e"]),
    ("format", &[
        r#"printf "[%«flags»«width»«least digits»«integer»]\n", «argument»"#,
        r#"printf "[%«flags»«width»«precision»«float»]\n", «argument»"#,
        r#"printf "[%«side»«width»«precision»s]\n", «argument»"#,
        r#"printf "[%«side»«width»c%%]\n", «character»"#,
        r#"print sprintf("%*d|%.*f|%-*s|", «small», «argument», «small», «argument», «small», «text»)"#,
    ]),
    ("side", &["", "-"]),
    ("integer", &["d", "d", "i", "o", "x", "X", "u", "ld"]),
    ("float", &["f", "f", "g", "g", "e", "E", "G"]),
    ("argument", &["«number»", "-«number»", "«number» / 7", "$1", "$2", "«string»", "u", "2 ^ 40", "1e15 / 3"]),
    ("character", &["65", "97.5", r#""hello""#, r#""10""#, "48 + NF"]),
    ("edit", &[
        "$«small» = «text»", "$«small» = «number»", "NF = int(«small»)", "$1 = $1", "$0 = $0", "OFS = «separator»",
        "$«small» += 2", "print", "print $«small», NF", "$0 = «string»", "sub(/«regex»/, \"x y\")", "NF++",
    ]),
    ("getline", &[
        "r = getline", "r = getline v", "r = (getline < \"input\")", "r = (getline v < \"input\")",
        "r = (getline «second field» < \"input\")", "r = (\"cat input\" | getline)", "r = (\"cat input\" | getline v)",
        "r = close(\"input\")", "r = (getline v < \"absent\")", "if (NR == 2) next", "if (NR == 2) nextfile",
    ]),
];

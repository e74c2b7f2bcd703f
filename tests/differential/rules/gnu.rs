//! gawk's extensions.
//!
//! These avoid three faults of gawk 5.2.1 beyond ASCII: it puts an empty match inside a character,
//! misplaces an empty group, and under `IGNORECASE` orders bytes as signed.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("gnu program", &[
        "{ «extension»; «extension» }",
        "BEGIN { IGNORECASE = 1 } { «folded»; IGNORECASE = NR % 2; «folded» }",
        "BEGIN { IGNORECASE = 1; FS = «cased»; RS = «cased» } { «show fields» }",
        r#"BEGIN { FIELDWIDTHS = "«widths»" } { «show fields»; if (NR == 2) FS = «cased» }"#,
        r#"BEGIN { RS = «terminator» } { print ARGIND, "<" $0 ">" RT "|" }"#,
    ]),
    ("extension", &[
        "print gensub(/«groups»/, «template», «which», «text»)",
        "print gensub(/«atom»«repeat»«atom»/, «replacement», «which»)",
        r#"print match(«text», /«groups»/, m); for (i = 0; i < 3; i++) if (i in m) print i, m[i], m[i, "start"], m[i, "length"]"#,
        "print match(«text», /«wordy»/), RLENGTH",
        "t = «text»; print gsub(/«wordy»/, «replacement», t), t",
        "t = «text»; print gsub(/«atom»«repeat»«atom»/, «replacement», t), t",
        r#"split($0, q); n = asort(q, p); for (i = 1; i <= n; i++) print (p[i] == p[i] + 0 ? p[i] + 0 : p[i])"#,
        r#"delete q; for (i = 1; i <= NF; i++) q[$i]; n = asorti(q, p); «show parts»"#,
        "print strtonum(«numeral»), «constant» + 1",
        "print and(«bits», «bits»), or(«bits», «bits», 8), xor(«bits», «bits»), compl(«bits»), lshift(«bits», 7), rshift(«bits», 3)",
        r#"printf "%2$s %1$5s|%3$*4$d\n", «text», «text», «number», «small»"#,
        r#"print strftime("%F %T", «bits» % 1e9, 1)"#,
    ]),
    // These hide rules of the other grammar. gawk creates a field that `sub` or `getline` leaves as it is,
    ("second field", &["$NF"]),
    ("some field", &["$0", "$NF"]),
    // departs from C in `%#.3o`, in `%#x` of a fraction and in `%+.0d` of zero,
    ("flags", &["", "", "-", "+", " ", "0", "-0", "+0"]),
    ("least digits", &["", "", ".1", ".3", ".10"]),
    // frees an untyped element twice if the function assigns to its parameter,
    ("passed", &["«copy»"]),
    // lets `getline` overwrite a `$0` that is waiting as an operand,
    ("reading", &["(getline line)"]),
    // and loses its way in `delete a[a[i]]`.
    ("deleted", &["«copy»"]),
    ("show parts", &[r#"printf "%d", n; for (i = 1; i <= n; i++) printf "[%s]", p[i]; print """#]),
    ("groups", &["([a-z]+)([^a-z]*)", "(a+)(b+)?", "([0-9])(\\.[0-9])?", "^(.)(.)", "([^ ]+) ([^ ]+)$", "(a)|(b)", "(é|t)+"]),
    ("template", &[r#""\\2\\1""#, r#""<\\0>""#, r#""\\1&\\1""#, r#""\\\\1\\3""#, r#""[\\2]""#]),
    ("which", &[r#""g""#, r#""G""#, "1", "2", r#""3""#]),
    ("wordy", &["«edge»«letters»", "«letters»«edge»", "\\<«letters»\\>", "\\W+", "\\s\\S", "\\`«letters»"]),
    ("edge", &["\\y", "\\<", "\\>"]),
    ("letters", &["a", "\\w+", "\\w", "b", "[0-9]+", "ab"]),
    ("numeral", &[r#""0x1F""#, r#""017""#, r#""08""#, r#""1e2""#, r#""0x""#, r#""12abc""#, r#""0.5""#, "$1", "17"]),
    ("constant", &["0x10", "011", "08", "0XfF", "00.5", "010.5"]),
    ("bits", &["0", "1", "5", "255", "4294967295", "2 ^ 40", "7.9", "123456789"]),
    ("folded", &[
        "print («text» ~ /AB|É/), (tolower($1) == $1), ((\"a\" NR) < \"B\"), index(«text», «cased»)",
        "t = «text»; print gsub(/[A-B]+/, \"<&>\", t), t", "print match(«text», «cased»), RLENGTH",
        "n = split(«text», p, «cased»); «show parts»", "k[\"a\"]; print (\"A\" in k), («text» ~ /[^A]/)",
    ]),
    ("cased", &[r#""A""#, r#""AB""#, r#""X+""#, r#""[B,]""#, r#""b""#, r#""\n""#]),
    ("widths", &["1", "2 «widths»", "3 «widths»", "1 1 «widths»", "1:2 «widths»", "2 *"]),
];

//! What the generated programs and inputs are made of. `«name»` stands for one of that rule's
//! choices, and a rule's first choice must lead to an end.
//!
//! The rules steer clear of what the manual lists as a difference.

use dovekie::testing::Random;

type Rules = &'static [(&'static str, &'static [&'static str])];

pub struct Grammar {
    /// These come before `COMMON`.
    rules: Rules,
    /// Messages with which the other awk turns down a program that POSIX allows or leaves open.
    pub refusals: &'static [&'static str],
}

impl Grammar {
    pub fn expand(&self, template: &str, depth: usize, random: &mut Random) -> String {
        let Some((before, rest)) = template.split_once('«') else { return template.to_owned() };
        let (name, after) = rest.split_once('»').unwrap();
        let (_, choices) = self.rules.iter().chain(COMMON).find(|rule| rule.0 == name).expect(name);
        let is_recursive = choices.iter().any(|choice| choice.contains(&format!("«{name}»")));
        let choice = if depth == 0 && is_recursive { choices[0] } else { random.pick(choices) };
        before.to_owned() + &self.expand(choice, depth.saturating_sub(1), random) + &self.expand(after, depth, random)
    }
}

#[rustfmt::skip]
const COMMON: Rules = &[
    ("input", &["«line»\n«line»\n«line»\n", "«line»\n\n\n«line»\n«line»", "\n«line»\n«line»\n\n«line»\n\n", "«line»"]),
    ("line", &["«word»", "«word»«gap»«line»", "«word» «word» «line»", "«gap»«line»", "«word»«gap»"]),
    ("gap", &[" ", " ", "  ", "\t", ",", ":", "::", ", ", ";", "|", "x", "é", "."]),
    ("word", &[
        "a", "b", "ab", "abc", "aab", "Ab", "baa", "x", "été", "€", "0", "1", "2", "3", "10", "007", "-1", "+2", "1.5",
        ".5", "1e2", "1e", "0.0", "3x", "-", "", "1.0", "0x1A", "123456789", "a.b", "&", "\\",
    ]),
    ("number", &["1", "0", "2", "3", "7", "10", "0.5", "2.5", "1e3", "0.1", "255", "1234567.891", "1e-5", "65"]),
    ("small", &["1", "2", "3", "0", "4", "1.9", "NF", "(NF + 1)"]),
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

#[rustfmt::skip]
pub const OPENBSD: Grammar = Grammar {
    refusals: &["syntax error", "illegal primary"],
    rules: &[
        ("program", &[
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
        ]),
        ("expression", &[
            "«value»", "«value»", "«expression» «arithmetic» «expression»", "«expression» «arithmetic» «expression»",
            "«expression» «expression»", "«expression» «relation» «expression»", "«expression» && «expression»",
            "«expression» || «expression»", "«expression» ? «expression» : «expression»", "! «expression»",
            "- «expression»", "+ «expression»", "(«expression»)", "«value» ^ 2", "2 ^ - 1", "(«expression» in a)",
            "(«expression» ~ /«regex»/)", "int(«expression»)", "length(«expression»)", "f(«expression», «value»)",
        ]),
        ("value", &["«number»", "«number»", "«string»", "x", "y", "s", "u", "$1", "$2", "$«small»", "NF", "NR", "b[«number»]"]),
        ("target", &["x", "y", "$1", "$3", "b[1]", "b[x, y]", "w"]),
        ("arithmetic", &["+", "-", "*", "+", "-", "*", "/", "%"]),
        ("assign", &["=", "+=", "-=", "*="]),
        ("relation", &["<", "<=", "==", "!=", ">", ">="]),
        ("condition", &["/«regex»/", "NR == 2", "$1 > $2", "$1", "!$2"]),
        ("strings", &[
            "print substr(«text», «offset») \"|\" substr(«text», «offset», «offset»)",
            "print index(«text», «text»), length(«text»), toupper(«text»), tolower(«text»)",
            "print match(«text», /«anchored»/), RSTART, RLENGTH",
            "t = «text»; print sub(/«anchored»/, «replacement», t), t",
            "t = «text»; print gsub(/«anchored»/, «replacement», t), t",
            "print gsub(/«anchored»/, «replacement»), $0, NF", "print sub(/«regex»/, «replacement», $2), $0, NF",
            "n = split(«text», p, «separator»); «show parts»", "n = split(«text», p, /«anchored»/); «show parts»",
            "n = split(«text», p); «show parts»", "print («text» ~ \"«anchored»\"), («text» !~ /«anchored»/)",
        ]),
        ("offset", &["1", "2", "3", "0", "-1", "1.5", "2.5", "100", "\"2\"", "$3"]),
        ("real", &["g", "f", "e"]),
        ("format", &[
            r#"printf "[%«flags»«width»«precision»«integer»]\n", «argument»"#,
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
            "r = (getline $2 < \"input\")", "r = (\"cat input\" | getline)", "r = (\"cat input\" | getline v)",
            "r = close(\"input\")", "r = (getline v < \"absent\")", "if (NR == 2) next", "if (NR == 2) nextfile",
        ]),
        ("csv program", &[
            "{ «show fields» }", "{ $2 = $1; «show fields» }", "{ n = split($0, p); «show parts» }", "{ print ($1 < $2), $NF }",
        ]),
        ("csv input", &["«row»\n«row»\n«row»\n", "«row»\r\n«row»\r\n", "«row»\n«row»"]),
        ("row", &["«cell»", "«cell»,«row»", "«cell»,«cell»,«row»"]),
        ("cell", &[
            "«word»", "«word»", "", "\"«word»\"", "\"«word», «word»\"", "\"«word»\"\"«word»\"\"\"", "\"\"", "\"a\nb\"",
            "\"a\r\nb\"", " \"«word»\" ", "a\"b\"", "\"a\"b", "\"\"\"\"",
        ]),
    ],
};

/// These also avoid three faults of gawk 5.2.1 beyond ASCII: it puts an empty match inside a
/// character, misplaces an empty group, and under `IGNORECASE` orders bytes as signed.
#[rustfmt::skip]
pub const GNU: Grammar = Grammar {
    refusals: &[],
    rules: &[
        ("program", &[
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
    ],
};

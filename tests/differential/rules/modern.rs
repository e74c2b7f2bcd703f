//! The rest of gawk 4 and 5: `switch`, calls through a variable, types, namespaces, `FPAT` and the rules for files.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("modern program", &[
        "{\n«switch»\nprint \"after\"\n}",
        "{\nfor (i = 0; i <= NF; i++) {\n«switch in loop»\nprint \"after\", i\n}\n}",
        "«callees»{\n«indirect»\n«indirect»\n}",
        "«callees»{\nx = «typed»\n«inspect»\n«inspect»\n}",
        "«spaces»",
        "BEGIN { FPAT = «content» }\n{\n«show fields»\n«resplit»\n«show fields»\n}",
        "{\n«gaps»\nfor (i = 0; i <= n; i++) printf \"[%s|%s]\", (i in p) ? p[i] : \"-\", (i in g) ? g[i] : \"-\"; print n\n}",
        "BEGIN { ARGV[ARGC++] = «file»; ARGV[ARGC++] = «file» }\n«file rules»END { print NR, FNR, FILENAME, v }",
        "@include \"/dev/null\"\n{\nx = y = «leaf»\n«symbols»\n«symbols»\nprint x, y\n}",
    ]),

    // Each label comes from a rule of its own, since no two may be alike.
    ("switch", &["switch («subject»)«break line»{\n«cases»}"]),
    ("switch in loop", &["switch ($i) {\ncase «number label»: «action»continue\n«other cases»}"]),
    ("cases", &["case «number label»:«break line»«action»«other cases»", "«default»case «number label»: «action»"]),
    ("other cases", &[
        "case «string label»: «action»case /«anchored»/: «action»«default»", "«default»case @/«regex»/: case «string label»: «action»",
    ]),
    ("default", &["", "default: «action»", "default:\n"]),
    ("break line", &[" ", "\n", " # comment\n\n"]),
    ("subject", &["$1", "$2", "NF", "$1 \"\"", "$1 + 0", "u", "length($1)", "tolower($1)"]),
    // gawk 5.2.1 crashes on `case +3`.
    ("number label", &["0", "1", "2", "-1", "3", "1.5", "0x0a", "07"]),
    ("string label", &["\"\"", "\"ab\"", "\"1.0\"", "\"007\"", "\"été\"", "\"3x\""]),
    ("action", &["", "print ++n\n", "print ++n; break\n", "if (NR == 2) break; else print \"x\"\n", "{ print NR; next }\n"]),

    ("callees", &[concat!(
        "function join(p, q) { return p \"+\" q }\n",
        "function say(p) { print \"say\", p; return p }\n",
        "function fill(p, q) { p[q] = q; return length(p) }\n",
        "function apply(name, p, q) { return @name(p, q) }\n",
        "function kind(p) { return typeof(p) }\n",
    )]),
    ("indirect", &[
        "f = «of two»; print @f(«text», «string»)", "print apply(«of two», «text», \"b\")", "f = «of one»; print \"got\", @f(«typed»)",
        "f = \"fill\"; delete p; print @f(p, «text»), length(p)", "f = \"split\"; n = @f(«text», p, «cased»); «show parts»",
        "f = \"say\"; print @f(1), @f(@f(2)), say(3) > \"out\"", "f = \"sprintf\"; print @f(\"%s-%d\", «text», «number»)",
        "f = \"gensub\"; print @f(@/«atom»/, \"<&>\", «which», «text»)", "for (i = 0; i < 2; i++) { f = i ? «of one» : \"say\"; print @f($NF) }",
        "print («of one» in FUNCTAB), (\"absent\" in FUNCTAB), FUNCTAB[\"join\"]",
    ]),
    ("of one", &["\"say\"", "\"kind\"", "\"length\"", "\"toupper\"", "\"int\"", "\"typeof\"", "\"isarray\""]),
    ("of two", &["\"join\"", "\"awk::join\"", "\"index\"", "\"substr\""]),

    // To gawk, a copy of a field beyond the last is still unassigned. Here it is a string, so none is copied.
    ("typed", &["«number»", "«string»", "$0", "$NF", "@/«regex»/", "mkbool($1)", "NF", "substr($0, 1, 2)", "($1 < 2)", "-$1"]),
    ("inspect", &[
        "print typeof(x), kind(x), x", "a[1] = x; print typeof(a[1]), a[1]", "print typeof(x \"\"), typeof(x + 0), length(x)",
        "print typeof($1), typeof($«small»), typeof(never)", "y = x; y++; print typeof(y), typeof(x)",
        "y = x; print sub(/^./, \"a\", y), typeof(y), y", "r = @/«atom»«repeat»«atom»/; print ($0 ~ r), match($0, r), RLENGTH, r",
        "r = @/«atom»«atom»/; n = split($0, p, r); «show parts»", "n = split($0, p); for (i = 1; i <= n; i++) print typeof(p[i])",
        "print isarray(x), isarray(ENVIRON), typeof(say(x))", "printf \"%s %d\\n\", x, x",
    ]),

    ("spaces", &[concat!(
        "function tag(p) { return \"awk\" p x }\n{ x = $1; X = NR }\n",
        "@namespace \"one\"\nfunction tag(p) { return \"one\" p x }\n{ x = $2; «spaced» }\n",
        "@namespace \"«space»\"\nfunction other(x) { return x one::x X }\n{ «spaced»; print other(NF) }\n",
    )]),
    ("space", &["two", "awk", "one"]),
    ("spaced", &[
        "print «name», «name»", "«name» = «leaf»", "«name»++", "print one::tag(«name»), awk::tag(1)", "print length(«name»), toupper(«name»)",
        "f = \"«callee»\"; print @f(«name»)", "one::list[«name»]; print length(one::list)", "print SYMTAB[\"one::x\"], SYMTAB[\"x\"]",
    ]),
    ("name", &["x", "awk::x", "one::x", "two::x", "X", "one::X", "Xy"]),
    ("callee", &["tag", "one::tag", "awk::tag"]),

    ("content", &[r#""[^ ]+""#, r#""[^,]*""#, r#""([^,]*)|(\"[^\"]+\")""#, r#""[0-9]+|[a-z]""#, r#""a|ab|b+""#, r#""[^ :]*""#]),
    ("resplit", &[
        "$«small» = «text»", "FS = «cased»; $0 = $0", "FPAT = «content»; $0 = $0", "FIELDWIDTHS = \"«widths»\"; $0 = $0",
        "print PROCINFO[\"FS\"]", "NF = 2",
    ]),
    ("gaps", &["n = patsplit($0, p, «content», g)", "n = split($0, p, «gap pattern», g)"]),
    ("gap pattern", &["\" \"", "\",\"", "/[,:]+/", "/ /", "\"x+\"", "@/b/"]),

    ("file", &["\"input\"", "\"input\"", "\"/dev/null\"", "\"absent\"", "\"v=1\"", "\"\""]),
    ("file rules", &["BEGINFILE { if (ERRNO) { print ERRNO; nextfile } «before file» }\n{ «in file» }\nENDFILE { «after file» }\n"]),
    ("before file", &[
        "print FILENAME, FNR, NR, ARGIND", "if (ARGIND == 2) nextfile", "FS = «cased»", "if (NR) exit 1",
        "print (getline v < FILENAME), v; close(FILENAME)",
    ]),
    ("in file", &["print FNR, $1", "if (FNR == 2) nextfile; print", "print (getline), FNR", "if (NR == 3) exit", "next"]),
    ("after file", &["print \"end\", FILENAME, FNR, NR", "v = v FNR", "if (ARGIND == 2) exit"]),

    ("symbols", &[
        "SYMTAB[\"x\"] = «leaf»", "SYMTAB[\"y\"]++", "k = \"x\"; print SYMTAB[k], (k in SYMTAB), (\"absent\" in SYMTAB)",
        "a[NR] = 1; print length(SYMTAB[\"a\"]), SYMTAB[\"a\"][NR], isarray(SYMTAB[\"a\"])", "print SYMTAB[\"NR\"], SYMTAB[\"FS\"]",
        "print sub(/«atom»/, \"-\", SYMTAB[\"y\"])",
    ]),
];

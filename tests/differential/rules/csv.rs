//! Programs and inputs for `--csv`.

use crate::grammar::Rules;

#[rustfmt::skip]
pub const RULES: Rules = &[
    ("csv program", &[
        "{ «show fields» }", "{ $2 = $1; «show fields» }", "{ n = split($0, p); «show parts» }", "{ print ($1 < $2), $NF }",
    ]),
    ("csv input", &["«row»\n«row»\n«row»\n", "«row»\r\n«row»\r\n", "«row»\n«row»"]),
    ("row", &["«cell»", "«cell»,«row»", "«cell»,«cell»,«row»"]),
    ("cell", &[
        "«word»", "«word»", "", "\"«word»\"", "\"«word», «word»\"", "\"«word»\"\"«word»\"\"\"", "\"\"", "\"a\nb\"",
        "\"a\r\nb\"", " \"«word»\" ", "a\"b\"", "\"a\"b", "\"\"\"\"",
    ]),
];

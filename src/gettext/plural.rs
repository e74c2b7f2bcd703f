//! Which plural form goes with a count. A catalogue says so in C, as in `plural=n != 1;`.

use bstr::ByteSlice;

/// The operators of each precedence, the loosest first. One comes before any that it starts with.
const LEVELS: [&[&str]; 6] = [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

/// The deepest that a formula may nest, which bounds the recursion. Those of real languages stay under 10.
const DEPTH_LIMIT: usize = 100;

/// The line `Plural-Forms: nplurals=COUNT; plural=FORMULA;` of a catalogue's header.
#[derive(Default)]
pub struct Rule {
    form_count: u64,
    /// Empty if the header lacks either part.
    formula: Vec<u8>,
}

impl Rule {
    pub fn of_header(header: &[u8]) -> Option<Self> {
        let (_, after_count) = header.split_once_str("nplurals=")?;
        let form_count = Reader { rest: after_count, count: 0, depth: 0 }.number()?;
        let (_, after_plural) = header.split_once_str("plural=")?;
        let formula = after_plural.split(|byte| b";\n".contains(byte)).next()?;
        Some(Self { form_count, formula: formula.to_vec() })
    }

    /// The index of the form. Without a formula that can be worked out, it is that of English.
    pub fn form(&self, count: u64) -> usize {
        let mut reader = Reader { rest: &self.formula, count, depth: 0 };
        match reader.conditional() {
            Some(Some(index)) if reader.rest.trim_ascii().is_empty() => {
                if index < self.form_count {
                    index as usize
                } else {
                    0
                }
            }
            _ => usize::from(count != 1),
        }
    }
}

/// The value of a part of the formula, or `None` if it divides by zero. That harms only a branch that is taken.
type Computed = Option<u64>;

/// Works the formula out as it reads. Each method gives `None` for a syntax error.
struct Reader<'a> {
    rest: &'a [u8],
    count: u64,
    depth: usize,
}

impl Reader<'_> {
    fn accept(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.rest.trim_ascii_start().strip_prefix(symbol.as_bytes()) else { return false };
        self.rest = rest;
        true
    }

    fn nested(&mut self, read: fn(&mut Self) -> Option<Computed>) -> Option<Computed> {
        if self.depth == DEPTH_LIMIT {
            return None;
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// `conditional: binary ('?' conditional ':' conditional)?`
    fn conditional(&mut self) -> Option<Computed> {
        let condition = self.binary(0)?;
        if !self.accept("?") {
            return Some(condition);
        }
        let chosen = self.nested(Self::conditional)?;
        self.accept(":").then_some(())?;
        let otherwise = self.nested(Self::conditional)?;
        Some(if condition == Some(0) { otherwise } else { condition.and(chosen) })
    }

    fn binary(&mut self, level: usize) -> Option<Computed> {
        let Some(symbols) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(symbol) = symbols.iter().find(|symbol| self.accept(symbol)) {
            left = apply(symbol, left, self.binary(level + 1)?);
        }
        Some(left)
    }

    /// `operand: 'n' | number | '!' operand | '(' conditional ')'`
    fn operand(&mut self) -> Option<Computed> {
        if self.accept("n") {
            return Some(Some(self.count));
        }
        if self.accept("!") {
            let operand = self.nested(Self::operand)?;
            return Some(operand.map(|value| u64::from(value == 0)));
        }
        if self.accept("(") {
            let inside = self.nested(Self::conditional)?;
            return self.accept(")").then_some(inside);
        }
        self.number().map(Some)
    }

    fn number(&mut self) -> Option<u64> {
        let text = self.rest.trim_ascii_start();
        let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.rest = rest;
        str::from_utf8(digits).ok()?.parse().ok()
    }
}

fn apply(symbol: &str, left: Computed, right: Computed) -> Computed {
    let (left, right) = match (symbol, left?) {
        ("||", 1..) => return Some(1),
        ("&&", 0) => return Some(0),
        (_, left) => (left, right?),
    };
    Some(match symbol {
        "||" | "&&" => u64::from(right != 0),
        "==" => u64::from(left == right),
        "!=" => u64::from(left != right),
        "<=" => u64::from(left <= right),
        ">=" => u64::from(left >= right),
        "<" => u64::from(left < right),
        ">" => u64::from(left > right),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        _ => left.checked_rem(right)?,
    })
}

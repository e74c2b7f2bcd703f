//! Which plural form goes with a count. A catalogue says so in C, as in `plural=n != 1;`.

/// The operators of each precedence, the loosest first. One comes before any that it starts with.
const LEVELS: [&[&str]; 6] = [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

/// The longest formula, which bounds the recursion. Those of real languages have under 200 bytes.
const LENGTH_LIMIT: usize = 400;

/// The index of the form. Without a formula that can be worked out, it is that of English.
pub fn form(formula: &[u8], count: u64) -> usize {
    let mut reader = Reader { rest: formula, count };
    let chosen = if formula.len() <= LENGTH_LIMIT { reader.conditional() } else { None };
    chosen.unwrap_or(u64::from(count != 1)) as usize
}

/// Works the formula out as it reads.
struct Reader<'a> {
    rest: &'a [u8],
    count: u64,
}

impl Reader<'_> {
    fn accept(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.rest.trim_ascii_start().strip_prefix(symbol.as_bytes()) else { return false };
        self.rest = rest;
        true
    }

    /// `conditional: binary ('?' conditional ':' conditional)?`
    fn conditional(&mut self) -> Option<u64> {
        let condition = self.binary(0)?;
        if !self.accept("?") {
            return Some(condition);
        }
        let chosen = self.conditional()?;
        self.accept(":").then_some(())?;
        let otherwise = self.conditional()?;
        Some(if condition != 0 { chosen } else { otherwise })
    }

    fn binary(&mut self, level: usize) -> Option<u64> {
        let Some(symbols) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(symbol) = symbols.iter().find(|symbol| self.accept(symbol)) {
            left = apply(symbol, left, self.binary(level + 1)?)?;
        }
        Some(left)
    }

    /// `operand: 'n' | number | '!' operand | '(' conditional ')'`
    fn operand(&mut self) -> Option<u64> {
        if self.accept("n") {
            return Some(self.count);
        }
        if self.accept("!") {
            return Some(u64::from(self.operand()? == 0));
        }
        if self.accept("(") {
            let inside = self.conditional()?;
            return self.accept(")").then_some(inside);
        }
        let text = self.rest.trim_ascii_start();
        let (digits, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
        self.rest = rest;
        str::from_utf8(digits).ok()?.parse().ok()
    }
}

fn apply(symbol: &str, left: u64, right: u64) -> Option<u64> {
    Some(match symbol {
        "||" => u64::from(left != 0 || right != 0),
        "&&" => u64::from(left != 0 && right != 0),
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

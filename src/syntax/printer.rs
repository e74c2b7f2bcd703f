//! A tree back to text that parses to the same tree.

use super::ast::{
    Block, Case, Expression, ExpressionKind, Item, Print, Program, Redirection, RedirectionKind, Reference, Statement,
    StatementKind,
};
use crate::diagnostic::Position;
use crate::text::escape;

/// Deeper code is not indented further, or its text would grow with the square of its depth.
const MOST_INDENTS: usize = 40;

/// A place in a printed program where a profile can show a count.
pub struct Counter {
    pub offset: usize,
    /// The rule, block or statement that is counted. A line without one still has a margin.
    pub position: Option<Position>,
    /// At the start of a line, and not after a `{`.
    pub is_in_margin: bool,
}

pub fn print(program: &Program) -> Vec<u8> {
    print_with_counters(program).0
}

pub fn print_with_counters(program: &Program) -> (Vec<u8>, Vec<Counter>) {
    let mut printer = Printer { text: Vec::new(), indents: 0, counters: Vec::new() };
    for item in &program.items {
        if !printer.text.is_empty() {
            printer.put("\n");
        }
        printer.item(item);
        printer.put("\n");
    }
    (printer.text, printer.counters)
}

struct Printer {
    text: Vec<u8>,
    indents: usize,
    counters: Vec<Counter>,
}

impl Printer {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.extend_from_slice(text.as_bytes());
        self
    }

    fn begin_line(&mut self, position: Option<Position>) -> &mut Self {
        self.counters.push(Counter { offset: self.text.len(), position, is_in_margin: true });
        self.put(&"\t".repeat(self.indents.min(MOST_INDENTS)))
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Begin(block) => self.begin_line(None).put("BEGIN ").block(block, false),
            Item::End(block) => self.begin_line(None).put("END ").block(block, false),
            Item::BeginFile(block) => self.begin_line(None).put("BEGINFILE ").block(block, false),
            Item::EndFile(block) => self.begin_line(None).put("ENDFILE ").block(block, false),
            Item::Function(function) => {
                let parameters: Vec<_> = function.parameters.iter().map(|name| name.text.as_str()).collect();
                self.begin_line(Some(function.body.position)).put("function ").put(&function.name.text);
                self.put("(").put(&parameters.join(", ")).put(") ").block(&function.body, false)
            }
            Item::Rule(rule) => {
                self.begin_line(Some(rule.position));
                if let Some(pattern) = &rule.pattern {
                    self.expression(pattern);
                }
                if let Some(last) = &rule.last {
                    self.put(", ").expression(last);
                }
                let Some(action) = &rule.action else { return };
                self.put(if rule.pattern.is_some() { " " } else { "" }).block(action, rule.pattern.is_some())
            }
        };
    }

    /// A block that may or may not run has a counter of its own.
    fn block(&mut self, block: &Block, is_conditional: bool) -> &mut Self {
        self.put("{");
        if is_conditional {
            self.counters.push(Counter {
                offset: self.text.len(),
                position: Some(block.position),
                is_in_margin: false,
            });
        }
        self.put("\n").indented(block).begin_line(None).put("}")
    }

    fn indented(&mut self, block: &Block) -> &mut Self {
        self.indents += 1;
        for statement in &block.statements {
            self.begin_line(Some(statement.position)).statement(statement).put("\n");
        }
        self.indents -= 1;
        self
    }

    fn cases(&mut self, cases: &[Case]) -> &mut Self {
        self.put("{\n");
        for case in cases {
            self.begin_line(Some(case.body.position));
            match &case.label {
                Some(label) => self.put("case ").expression(label),
                None => self.put("default"),
            };
            self.put(":\n").indented(&case.body);
        }
        self.begin_line(None).put("}")
    }

    fn statement(&mut self, statement: &Statement) -> &mut Self {
        match &statement.kind {
            StatementKind::Expression(expression) => self.expression(expression),
            StatementKind::Print(print) => self.print(print),
            StatementKind::Block(block) => self.block(block, false),
            StatementKind::If { branches, otherwise } => {
                self.separated(branches, " else ", |printer, (condition, body)| {
                    printer.put("if (").expression(condition).put(") ").block(body, true)
                });
                self.optional(otherwise, " else ", |printer, body| printer.block(body, true))
            }
            StatementKind::While(condition, body) => {
                self.put("while (").expression(condition).put(") ").block(body, false)
            }
            StatementKind::DoWhile(body, condition) => {
                self.put("do ").block(body, false).put(" while (").expression(condition).put(")")
            }
            StatementKind::For(header) => {
                self.put("for (").optional(&header.first, "", Self::statement).put(";");
                self.optional(&header.condition, " ", Self::expression).put(";");
                self.optional(&header.step, " ", Self::statement).put(") ").block(&header.body, false)
            }
            StatementKind::ForIn { variable, array, body } => {
                self.put("for (").expression(variable).put(" in ").reference(array).put(") ").block(body, false)
            }
            StatementKind::Switch(subject, cases) => self.put("switch (").expression(subject).put(") ").cases(cases),
            StatementKind::Delete(deleted) => self.put("delete ").reference(deleted),
            StatementKind::Exit(status) => self.put("exit").optional(status, " ", Self::expression),
            StatementKind::Return(value) => self.put("return").optional(value, " ", Self::expression),
            StatementKind::Break => self.put("break"),
            StatementKind::Continue => self.put("continue"),
            StatementKind::Next => self.put("next"),
            StatementKind::NextFile => self.put("nextfile"),
        }
    }

    fn print(&mut self, print: &Print) -> &mut Self {
        self.put(if print.is_formatted { "printf" } else { "print" });
        match &print.arguments[..] {
            [] => &mut *self,
            arguments if print.is_parenthesized => self.list("(", arguments, ")"),
            arguments => self.list(" ", arguments, ""),
        };
        self.optional(&print.redirection, " ", |printer, redirection| {
            printer.put(symbol(redirection.kind)).put(" ").expression(&redirection.name)
        })
    }

    fn expression(&mut self, expression: &Expression) -> &mut Self {
        match &expression.kind {
            ExpressionKind::Number(number) if number.is_infinite() => self.put("1e999"),
            ExpressionKind::Number(number) => self.put(format!("{number:?}").trim_end_matches(".0")),
            ExpressionKind::String(bytes) => self.string(bytes),
            ExpressionKind::Translated(bytes) => self.put("_").string(bytes),
            ExpressionKind::Regex(pattern) => self.regex(pattern),
            ExpressionKind::TypedRegex(pattern) => self.put("@").regex(pattern),
            ExpressionKind::IndirectCall(variable, arguments) => {
                self.put("@").put(&variable.text).list("(", arguments, ")")
            }
            ExpressionKind::Variable(name) => self.put(&name.text),
            ExpressionKind::Element(element) => self.reference(element),
            ExpressionKind::Field(number) => self.put("$").expression(number),
            ExpressionKind::Group(inner) => self.put("(").expression(inner).put(")"),
            ExpressionKind::Call(function, arguments) => self.put(&function.text).list("(", arguments, ")"),
            ExpressionKind::Assignment { target, operator, value } => {
                self.expression(target).put(" ").put(operator.map_or("", |it| it.symbol())).put("= ").expression(value)
            }
            ExpressionKind::Increment { target, amount, is_prefix } => {
                let symbol = if *amount > 0.0 { "++" } else { "--" };
                if *is_prefix { self.sign(symbol).expression(target) } else { self.expression(target).sign(symbol) }
            }
            ExpressionKind::Unary(operator, operand) => self.sign(operator.symbol()).expression(operand),
            ExpressionKind::Arithmetic(first, rest) => {
                rest.iter().fold(self.expression(first), |printer, operation| {
                    printer.infix(operation.operator.symbol()).expression(&operation.operand)
                })
            }
            ExpressionKind::Concatenation(parts) => self.separated(parts, " ", Self::expression),
            ExpressionKind::Comparison(relation, operands) => {
                self.expression(&operands[0]).infix(relation.symbol()).expression(&operands[1])
            }
            ExpressionKind::Match { is_negated, operands } => {
                self.separated(&operands[..], if *is_negated { " !~ " } else { " ~ " }, Self::expression)
            }
            ExpressionKind::In(subscripts, array) => match &subscripts[..] {
                [subscript] => self.expression(subscript).infix("in").reference(array),
                _ => self.list("(", subscripts, ")").infix("in").reference(array),
            },
            ExpressionKind::And(operands) => self.separated(operands, " && ", Self::expression),
            ExpressionKind::Or(operands) => self.separated(operands, " || ", Self::expression),
            ExpressionKind::Conditional { branches, otherwise } => {
                self.separated(branches, " : ", |printer, branch| printer.separated(branch, " ? ", Self::expression));
                self.infix(":").expression(otherwise)
            }
            ExpressionKind::Getline { target, source } => self.getline(target, source.as_deref()),
        }
    }

    fn reference(&mut self, reference: &Reference) -> &mut Self {
        self.put(&reference.name.text);
        for subscripts in &reference.brackets {
            self.list("[", subscripts, "]");
        }
        self
    }

    fn getline(&mut self, target: &Option<Box<Expression>>, source: Option<&Redirection>) -> &mut Self {
        let file = source.filter(|source| source.kind == RedirectionKind::File);
        if let (Some(command), None) = (source, file) {
            self.expression(&command.name).infix(symbol(command.kind));
        }
        self.put("getline").optional(target, " ", |printer, target| printer.expression(target));
        self.optional(&file, " < ", |printer, file| printer.expression(&file.name))
    }

    fn regex(&mut self, pattern: &[u8]) -> &mut Self {
        self.put("/").text.extend_from_slice(pattern);
        self.put("/")
    }

    fn string(&mut self, bytes: &[u8]) -> &mut Self {
        escape::quote(bytes, &mut self.text);
        self
    }

    fn infix(&mut self, symbol: &str) -> &mut Self {
        self.put(" ").put(symbol).put(" ")
    }

    /// Keeps `- -x` from becoming `--x`.
    fn sign(&mut self, symbol: &str) -> &mut Self {
        self.put(if matches!(self.text.last(), Some(b'+' | b'-')) { " " } else { "" }).put(symbol)
    }

    fn list(&mut self, opening: &str, items: &[Expression], closing: &str) -> &mut Self {
        self.put(opening).separated(items, ", ", Self::expression).put(closing)
    }

    fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        print: for<'p> fn(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            print(self.put(if index > 0 { separator } else { "" }), item);
        }
        self
    }

    fn optional<T>(
        &mut self,
        item: &Option<T>,
        before: &str,
        print: for<'p> fn(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        match item {
            Some(item) => print(self.put(before), item),
            None => self,
        }
    }
}

fn symbol(kind: RedirectionKind) -> &'static str {
    match kind {
        RedirectionKind::File => ">",
        RedirectionKind::AppendedFile => ">>",
        RedirectionKind::Command => "|",
        RedirectionKind::Coprocess => "|&",
    }
}

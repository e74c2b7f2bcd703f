//! A tree back to text that parses to the same tree.

use super::ast::{
    Block, Case, Expression, ExpressionKind, Item, Name, Print, Program, Redirection, RedirectionKind, Reference,
    Statement, StatementKind,
};
use super::original::Original;
use crate::diagnostic::Position;
use crate::text::escape;

/// Deeper code is not indented further, or its text would grow with the square of its depth.
const MOST_INDENTS: usize = 40;

/// A place in a printed program where a profile can show a count.
pub struct Counter {
    pub offset: usize,
    /// The rule, block or statement that is counted. A line without one still has a margin.
    pub position: Option<Position>,
    /// The count goes at the start of a line, and not after a `{`.
    pub is_in_margin: bool,
}

pub fn print(program: &Program) -> Vec<u8> {
    print_with_counters(program).0
}

pub fn print_with_counters(program: &Program) -> (Vec<u8>, Vec<Counter>) {
    let mut printer = Printer::default();
    printer.program(program);
    (printer.text, printer.counters)
}

/// Prints the program with the comments, the directives and the spellings of the original.
pub fn print_like(program: &Program, original: Original) -> Vec<u8> {
    let mut printer = Printer { original: Some(original), ..Printer::default() };
    printer.program(program);
    printer.text
}

#[derive(Default)]
struct Printer<'a> {
    text: Vec<u8>,
    indents: usize,
    counters: Vec<Counter>,
    original: Option<Original<'a>>,
}

impl<'a> Printer<'a> {
    fn program(&mut self, program: &Program) {
        // With an original, the directives are printed where they stood.
        if self.original.is_none() {
            for load in &program.loads {
                self.begin_line(None).put("@load ").string(&load.name).put("\n");
            }
        }
        for (index, item) in program.items.iter().enumerate() {
            self.trailing_comment(item.position());
            if index > 0 {
                self.put("\n");
            }
            self.trivia(item.position());
            self.item(item);
            self.put("\n");
        }
        self.trivia(Position::LAST);
        self.drop_blank_line();
    }

    /// At the start of a line, prints what the original has before `position` and the tree lacks.
    fn trivia(&mut self, position: Position) {
        self.trailing_comment(position);
        while let Some(piece) = self.original.as_mut().and_then(|original| original.take_trivia(position)) {
            if !piece.text.is_empty() {
                self.indent().text.extend_from_slice(piece.text);
                self.put("\n");
                // A directive, too, can have a comment after it.
                if piece.text.starts_with(b"@") {
                    self.trailing_comment(position);
                }
            } else if !matches!(self.text[..], [] | [.., b'\n', b'\n']) {
                self.put("\n");
            }
        }
    }

    /// Adds a comment that followed code to the line that has just been ended.
    fn trailing_comment(&mut self, position: Position) {
        let Some(original) = self.original.as_mut() else { return };
        let has_line = matches!(self.text[..], [.., last, b'\n'] if last != b'\n');
        if has_line
            && original.has_trailing_comment(position)
            && let Some(comment) = original.take_trivia(position)
        {
            self.text.pop();
            self.put("  ").text.extend_from_slice(comment.text);
            self.put("\n");
        }
    }

    fn drop_blank_line(&mut self) {
        if self.text.ends_with(b"\n\n") {
            self.text.pop();
        }
    }

    /// Ends a block whose `}` the original has at `closing`.
    fn close(&mut self, closing: Option<Position>) -> &mut Self {
        if let Some(closing) = closing {
            self.indents += 1;
            self.trivia(closing);
            self.drop_blank_line();
            self.indents -= 1;
        }
        self.begin_line(None).put("}")
    }

    fn spelling(&self, position: Position) -> Option<&'a [u8]> {
        self.original.as_ref()?.spelling(position)
    }

    /// Prints a name. The original has it without its namespace, and the tree has it in full.
    fn name(&mut self, name: &Name) -> &mut Self {
        let spelling = self.spelling(name.position).unwrap_or(name.text.as_bytes());
        self.text.extend_from_slice(spelling);
        self
    }

    #[inline(never)]
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.extend_from_slice(text.as_bytes());
        self
    }

    fn begin_line(&mut self, position: Option<Position>) -> &mut Self {
        self.counters.push(Counter { offset: self.text.len(), position, is_in_margin: true });
        self.indent()
    }

    fn indent(&mut self) -> &mut Self {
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
                self.begin_line(Some(function.body.position)).put("function ").name(&function.name);
                self.put("(").put(&parameters.join(", ")).put(") ").block(&function.body, false)
            }
            Item::Rule(rule) => {
                self.begin_line(Some(rule.position));
                if let Some(pattern) = rule.pattern {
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

    /// Prints a block. One that may or may not run has a counter of its own.
    fn block(&mut self, block: &Block, is_conditional: bool) -> &mut Self {
        self.put("{");
        if is_conditional {
            self.counters.push(Counter {
                offset: self.text.len(),
                position: Some(block.position),
                is_in_margin: false,
            });
        }
        let closing = self.original.as_ref().and_then(|original| original.closing(block.position));
        self.put("\n").indented(block).close(closing)
    }

    fn indented(&mut self, block: &Block) -> &mut Self {
        self.indents += 1;
        for statement in &block.statements {
            self.trivia(statement.position);
            self.begin_line(Some(statement.position)).statement(statement).put("\n");
        }
        self.indents -= 1;
        self
    }

    fn cases(&mut self, cases: &[Case]) -> &mut Self {
        self.put("{\n");
        for case in cases {
            self.trivia(case.body.position);
            self.begin_line(Some(case.body.position));
            match &case.label {
                Some(label) => self.put("case ").expression(label),
                None => self.put("default"),
            };
            self.put(":\n").indented(&case.body);
        }
        let closing = cases.first().and_then(|first| self.original.as_ref()?.closing_around(first.body.position));
        self.close(closing)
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
                self.optional(otherwise.as_ref(), " else ", |printer, body| printer.block(body, true))
            }
            StatementKind::While(condition, body) => {
                self.put("while (").expression(condition).put(") ").block(body, false)
            }
            StatementKind::DoWhile(body, condition) => {
                self.put("do ").block(body, false).put(" while (").expression(condition).put(")")
            }
            StatementKind::For(header) => {
                self.put("for (").optional(header.first.as_ref(), "", Self::statement).put(";");
                self.optional(header.condition.as_ref(), " ", Self::expression).put(";");
                self.optional(header.step.as_ref(), " ", Self::statement).put(") ").block(&header.body, false)
            }
            StatementKind::ForIn { variable, array, body } => {
                self.put("for (").expression(variable).put(" in ").reference(array).put(") ").block(body, false)
            }
            StatementKind::Switch(subject, cases) => self.put("switch (").expression(subject).put(") ").cases(cases),
            StatementKind::Delete(deleted) => self.put("delete ").reference(deleted),
            StatementKind::DeleteColumn(column) => self.put("delete ").expression(column),
            StatementKind::Exit(status) => self.put("exit").optional(*status, " ", Self::expression),
            StatementKind::Return(value) => self.put("return").optional(*value, " ", Self::expression),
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
        self.optional(print.redirection.as_ref(), " ", |printer, redirection| {
            printer.put(symbol(redirection.kind)).put(" ").expression(&redirection.name)
        })
    }

    fn expression(&mut self, expression: &Expression) -> &mut Self {
        if matches!(expression.kind, ExpressionKind::Number(_))
            && let Some(spelling) = self.spelling(expression.position)
        {
            self.text.extend_from_slice(spelling);
            return self;
        }
        match &expression.kind {
            ExpressionKind::Number(number) if number.is_infinite() => self.put("1e999"),
            ExpressionKind::Number(number) => self.put(format!("{number:?}").trim_end_matches(".0")),
            ExpressionKind::String(bytes) => self.string(bytes),
            ExpressionKind::Translated(bytes) => self.put("_").string(bytes),
            ExpressionKind::Regex(pattern) => self.regex(pattern),
            ExpressionKind::TypedRegex(pattern) => self.put("@").regex(pattern),
            ExpressionKind::IndirectCall(variable, arguments) => self.put("@").name(variable).list("(", arguments, ")"),
            ExpressionKind::Variable(name) => self.name(name),
            ExpressionKind::Element(element) => self.reference(element),
            ExpressionKind::Field(number) => self.put("$").expression(number),
            ExpressionKind::NamedField(name) => self.put("@").expression(name),
            ExpressionKind::Group(inner) => self.put("(").expression(inner).put(")"),
            ExpressionKind::Call(function, arguments) => self.name(function).list("(", arguments, ")"),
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
            ExpressionKind::Getline { target, source } => self.getline(*target, *source),
        }
    }

    fn reference(&mut self, reference: &Reference) -> &mut Self {
        self.name(&reference.name);
        for subscripts in &reference.brackets {
            self.list("[", subscripts, "]");
        }
        self
    }

    fn getline(&mut self, target: Option<&Expression>, source: Option<&Redirection>) -> &mut Self {
        let file = source.filter(|source| source.kind == RedirectionKind::File);
        if let (Some(command), None) = (source, file) {
            self.expression(&command.name).infix(symbol(command.kind));
        }
        self.put("getline").optional(target, " ", Self::expression);
        self.optional(file, " < ", |printer, file| printer.expression(&file.name))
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
        item: Option<&T>,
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

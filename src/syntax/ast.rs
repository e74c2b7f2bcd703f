//! The tree of a program as it was written, parentheses included.
//!
//! A chain such as `a + b + c` or `else if` is a flat list, so that its length costs no stack. The nodes are in
//! the [arena](crate::sys::arena), so they can be copied and are never dropped.

mod visit;

use crate::diagnostic::Position;
use crate::identifier::Identifier;
pub use crate::sys::arena::List;
pub use visit::Part;

#[derive(Debug, Default)]
pub struct Program {
    pub items: Vec<Item>,
    /// The greatest nesting of statements plus that of expressions.
    pub depth: usize,
    pub remarks: Vec<(Position, Remark)>,
    /// The characters after a backslash in strings that the dialect warns of. They are then not among the remarks.
    pub unknown_escapes: Vec<(Position, String)>,
    /// The files that are still to be read, in order.
    pub includes: Vec<Include>,
    pub loads: Vec<Load>,
}

/// `@load "name"`. It holds for the whole program, wherever it stands.
#[derive(Debug)]
pub struct Load {
    pub name: Vec<u8>,
    pub position: Position,
}

/// `@include "name"` or `@nsinclude "name"`
#[derive(Debug)]
pub struct Include {
    pub name: Vec<u8>,
    pub position: Position,
    /// How many items come before it.
    pub place: usize,
    /// For `@nsinclude`, the namespace in which the file starts.
    pub namespace: Option<String>,
}

/// What `--lint` may want to know of the spelling of a program, which its tree does not keep.
#[derive(Debug)]
pub enum Remark {
    /// A construct that POSIX does not have.
    Extension(&'static str),
    UnknownEscape(u8),
}

#[derive(Clone, Copy, Debug)]
pub enum Item {
    Begin(Block),
    End(Block),
    BeginFile(Block),
    EndFile(Block),
    Rule(Rule),
    Function(Function),
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub pattern: Option<&'static Expression>,
    /// The second pattern of a range.
    pub last: Option<&'static Expression>,
    /// Without one, the rule prints the record.
    pub action: Option<Block>,
    pub position: Position,
}

#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: List<Name>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub text: Identifier,
    /// Two names have the same one if they mean the same parameter, or are spelt alike and mean none.
    pub id: u32,
    pub position: Position,
}

/// A name and what stands in each pair of brackets after it: `a`, `a[i, j]` or `a[i][j]`.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    pub name: Name,
    pub brackets: List<List<Expression>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub statements: List<Statement>,
    pub position: Position,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub position: Position,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind {
    Expression(Expression),
    Print(&'static Print),
    Block(Block),
    If {
        branches: List<(Expression, Block)>,
        otherwise: Option<Block>,
    },
    While(&'static Expression, &'static Block),
    DoWhile(&'static Block, &'static Expression),
    For(&'static For),
    ForIn {
        variable: &'static Expression,
        array: &'static Reference,
        body: &'static Block,
    },
    Switch(&'static Expression, List<Case>),
    /// Without subscripts, the whole array.
    Delete(&'static Reference),
    /// `delete @"name"`. The expression is a `NamedField`.
    DeleteColumn(&'static Expression),
    Exit(Option<&'static Expression>),
    Return(Option<&'static Expression>),
    Break,
    Continue,
    Next,
    NextFile,
}

#[derive(Clone, Copy, Debug)]
pub struct For {
    pub first: Option<Statement>,
    pub condition: Option<Expression>,
    pub step: Option<Statement>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// A number, a string or a regular expression. `default` has none.
    pub label: Option<Expression>,
    /// Its position is that of the label.
    pub body: Block,
}

#[derive(Clone, Copy, Debug)]
pub struct Print {
    pub is_formatted: bool,
    /// Whether the arguments stand in one pair of parentheses, as in `print (a, b)`.
    pub is_parenthesized: bool,
    pub arguments: List<Expression>,
    pub redirection: Option<Redirection>,
}

#[derive(Clone, Copy, Debug)]
pub struct Redirection {
    pub kind: RedirectionKind,
    pub name: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedirectionKind {
    File,
    AppendedFile,
    Command,
    Coprocess,
}

#[derive(Clone, Copy, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    /// Where the operator stands, or else where the expression starts.
    pub position: Position,
    /// The length of the longest path down the tree from here.
    pub height: u32,
}

// Most of the memory that a large program takes is its expressions and statements.
const _: () = assert!(size_of::<Expression>() <= 32 && size_of::<Statement>() <= 40);

#[derive(Clone, Copy, Debug)]
pub enum ExpressionKind {
    Number(f64),
    String(&'static [u8]),
    /// `_"text"`
    Translated(&'static [u8]),
    /// The text between the slashes.
    Regex(&'static [u8]),
    /// `@/re/`, which is a value and never a test of `$0`.
    TypedRegex(&'static [u8]),
    Variable(Name),
    /// The reference has at least one pair of brackets.
    Element(&'static Reference),
    Field(&'static Expression),
    /// `@"name"`, `@variable` or `@(expression)`
    NamedField(&'static Expression),
    Group(&'static Expression),
    Call(&'static Name, List<Expression>),
    /// `@name(arguments)`, where the variable holds the name of the function.
    IndirectCall(&'static Name, List<Expression>),
    Assignment {
        target: &'static Expression,
        operator: Option<Arithmetic>,
        value: &'static Expression,
    },
    Increment {
        target: &'static Expression,
        amount: f64,
        is_prefix: bool,
    },
    Unary(Unary, &'static Expression),
    /// The operations apply from left to right.
    Arithmetic(&'static Expression, List<Operation>),
    Concatenation(List<Expression>),
    Comparison(Relation, &'static [Expression; 2]),
    /// The subject and the pattern.
    Match {
        is_negated: bool,
        operands: &'static [Expression; 2],
    },
    In(List<Expression>, &'static Reference),
    And(List<Expression>),
    Or(List<Expression>),
    Conditional {
        branches: List<[Expression; 2]>,
        otherwise: &'static Expression,
    },
    Getline {
        target: Option<&'static Expression>,
        source: Option<&'static Redirection>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub operator: Arithmetic,
    pub position: Position,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Arithmetic {
    pub const ALL: [Self; 6] = [Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Remainder, Self::Power];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Power => "^",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}

impl Relation {
    pub const ALL: [Self; 6] =
        [Self::Less, Self::LessOrEqual, Self::Equal, Self::NotEqual, Self::GreaterOrEqual, Self::Greater];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::GreaterOrEqual => ">=",
            Self::Greater => ">",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Minus,
    Plus,
    Not,
}

impl Unary {
    pub const ALL: [Self; 3] = [Self::Minus, Self::Plus, Self::Not];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Minus => "-",
            Self::Plus => "+",
            Self::Not => "!",
        }
    }
}

impl Program {
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.items.iter().filter_map(|item| if let Item::Function(function) = item { Some(function) } else { None })
    }
}

impl Item {
    /// A position on the item's first line.
    pub fn position(&self) -> Position {
        match self {
            Self::Begin(block) | Self::End(block) | Self::BeginFile(block) | Self::EndFile(block) => block.position,
            Self::Rule(rule) => rule.position,
            Self::Function(function) => function.name.position,
        }
    }

    pub fn function_name(&self) -> Option<&str> {
        if let Self::Function(function) = self { Some(&function.name.text) } else { None }
    }
}

impl Expression {
    pub fn is_assignable(&self) -> bool {
        matches!(
            self.kind,
            ExpressionKind::Variable(_)
                | ExpressionKind::Element(..)
                | ExpressionKind::Field(_)
                | ExpressionKind::NamedField(_)
        )
    }

    pub fn without_parentheses(&self) -> &Self {
        let mut inner = self;
        while let ExpressionKind::Group(grouped) = &inner.kind {
            inner = grouped;
        }
        inner
    }

    /// Whether `test` holds for this expression or any within it.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut waiting = vec![self];
        while let Some(part) = waiting.pop() {
            if test(part) {
                return true;
            }
            part.kind.for_each_operand(|operand| waiting.push(operand));
        }
        false
    }

    /// The number, if this is a constant one, with or without a minus.
    pub fn as_number(&self) -> Option<f64> {
        let (sign, magnitude) = match &self.without_parentheses().kind {
            ExpressionKind::Unary(Unary::Minus, operand) => (-1.0, &operand.kind),
            other => (1.0, other),
        };
        if let ExpressionKind::Number(number) = magnitude { Some(sign * number) } else { None }
    }

    pub fn as_string(&self) -> Option<&[u8]> {
        if let ExpressionKind::String(text) = &self.without_parentheses().kind { Some(text) } else { None }
    }

    /// The element, if this is one, which as an argument may stand for an array.
    pub fn as_element(&self) -> Option<&Reference> {
        if let ExpressionKind::Element(element) = &self.without_parentheses().kind { Some(element) } else { None }
    }

    /// The name, if this is a variable, which as an argument may stand for an array.
    pub fn as_name(&self) -> Option<&Name> {
        if let ExpressionKind::Variable(name) = &self.without_parentheses().kind { Some(name) } else { None }
    }
}

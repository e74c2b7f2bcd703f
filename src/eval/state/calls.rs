//! The call stack: its depth, the arguments, and the values that callers have saved.

use super::{Holding, Runtime};
use crate::sys::stack::{self, Floor};
use crate::value::Value;

const DEPTH_LIMIT: usize = 1_000_000;

pub struct Calls {
    depth: usize,
    /// The stack that one call needs, and the address in the present stack segment below which there is less.
    stack_size: usize,
    floor: Floor,
    /// Arguments on their way to a call or a format, and what the callers' parameters held.
    pub values: Stack<Value>,
    pub arrays: Stack<Holding>,
    returned: Value,
}

impl Calls {
    pub(super) fn new(stack_size: usize) -> Self {
        Self {
            depth: 0,
            stack_size,
            floor: Floor::leaving(stack_size),
            values: Stack(Vec::new()),
            arrays: Stack(Vec::new()),
            returned: Value::UNSET,
        }
    }

    /// Counts a call, unless it would be too deep for the limit or for this stack segment. After `true`, `leave` must
    /// follow.
    #[inline(always)]
    pub fn enter(&mut self) -> bool {
        let has_room = self.depth < DEPTH_LIMIT && !self.floor.is_reached();
        if has_room {
            self.depth += 1;
        }
        has_room
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Runs `action` on a stack segment where `enter` will succeed. `None` if the limit is reached or memory is short.
    pub fn on_further_stack<T>(runtime: &mut Runtime, action: impl FnOnce(&mut Runtime) -> T) -> Option<T> {
        /// Covers the stack frames between here and the next check of the stack's limit.
        const LEEWAY: usize = 16 << 10;
        let Self { depth, stack_size, floor, .. } = runtime.calls;
        if depth == DEPTH_LIMIT {
            return None;
        }
        let result = stack::with_stack(stack_size + LEEWAY, || {
            runtime.calls.floor = Floor::leaving(stack_size);
            action(runtime)
        });
        runtime.calls.floor = floor;
        result.ok()
    }

    /// The message for a call that is too deep.
    pub fn describe_depth(&self) -> String {
        let limit = if self.depth == DEPTH_LIMIT { "which is the limit" } else { "and the stack has no room for more" };
        format!("function calls are nested {} deep, {limit}", self.depth)
    }

    /// Keeps the operand of `return` until the call takes it.
    pub fn set_result(&mut self, value: Value) {
        self.returned = value;
    }

    pub fn take_result(&mut self) -> Value {
        std::mem::take(&mut self.returned)
    }
}

/// A stack of saved values. A caller notes the height before it pushes, and truncates to it afterwards, after an error
/// too.
pub struct Stack<T>(Vec<T>);

impl<T: Default> Stack<T> {
    pub fn height(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    pub fn pop(&mut self) -> T {
        self.0.pop().unwrap_or_default()
    }

    pub fn above(&mut self, height: usize) -> &mut [T] {
        &mut self.0[height..]
    }

    #[inline(always)]
    pub fn take_above(&mut self, height: usize) -> impl ExactSizeIterator<Item = T> {
        self.0.drain(height..)
    }

    pub fn cut_to(&mut self, height: usize) {
        self.0.truncate(height);
    }
}

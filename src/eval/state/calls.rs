//! The calls that are under way, and what their callers have put aside.

use super::{Holding, Runtime};
use crate::sys::stack::{self, Floor};
use crate::value::Value;

const DEPTH_LIMIT: usize = 1_000_000;

pub struct Calls {
    depth: usize,
    /// The stack that one call needs, and the mark on the present segment below which there is less.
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

    /// Counts a call, which must then be left, unless it would be too deep for the limit or for this segment of the stack.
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

    /// Runs `action` where `enter` will succeed. `None` if there is no such place.
    pub fn on_further_stack<T>(runtime: &mut Runtime, action: impl FnOnce(&mut Runtime) -> T) -> Option<T> {
        /// Covers the frames between here and the next look at the floor.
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

    /// Why no call can be made.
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

/// Whoever pushes notes the height first, and cuts the stack back to it, after an error too.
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

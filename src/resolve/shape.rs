//! From how a variable is used to whether it is a scalar or an array.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Array,
    /// Known only at run time.
    Either,
}

/// What the program does with a variable, or with any of a group that calls tie together.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub as_scalar: bool,
    pub as_array: bool,
    /// As an array by a built-in that is an extension, which counts only if the call is reached.
    pub as_array_if_reached: bool,
    /// Passed to `length`, which takes a scalar or an array.
    pub is_measured: bool,
    /// Passed to a function that tells whether it is a scalar, an array or neither yet.
    pub is_inspected: bool,
    /// It takes part in a call that may pass anything, such as one with an element.
    pub meets_unknown: bool,
}

impl Uses {
    pub fn add(&mut self, other: Self) {
        self.as_scalar |= other.as_scalar;
        self.as_array |= other.as_array;
        self.as_array_if_reached |= other.as_array_if_reached;
        self.is_measured |= other.is_measured;
        self.is_inspected |= other.is_inspected;
        self.meets_unknown |= other.meets_unknown;
    }

    pub fn may_be_array(self) -> bool {
        self.as_array || self.as_array_if_reached
    }

    /// `may_nest` says whether an element can be an array in this program.
    pub fn shape(self, may_nest: bool) -> Shape {
        match (self.as_scalar, self.as_array) {
            _ if self.is_inspected => Shape::Either,
            (true, true) => Shape::Either,
            (_, false) if self.as_array_if_reached => Shape::Either,
            (true, false) => Shape::Scalar,
            (false, true) if self.meets_unknown && self.is_measured => Shape::Either,
            (false, true) => Shape::Array,
            (false, false) if self.meets_unknown && may_nest => Shape::Either,
            (false, false) => Shape::Scalar,
        }
    }
}

//! Joining strings, in time that is linear in all that a loop appends or prepends.

use super::{Block, INLINE, INPUT, LONG_STRING, Text, VIEW_BITS, VIEW_LIMIT, Value};

impl Text {
    /// This string and then `other`, as a plain string.
    #[inline(always)]
    pub fn joined(self, other: &Self) -> Self {
        if let (Some((left, length)), Some((right, added))) = (self.as_inline(), other.as_inline())
            && length + added <= INLINE
        {
            return Self::inline(left | right << (8 * length), length + added);
        }
        self.joined_in_block(other)
    }

    /// As `joined`, where the result is too long to be inline. It calls nothing to add a short string in place.
    #[inline(never)]
    fn joined_in_block(self, other: &Self) -> Self {
        if let (Some((address, block, offset, length)), Some((_, added))) = (self.usual_view(), other.as_inline())
            && offset + length == block.length.get()
            && offset + length + 16 <= block.capacity.min(VIEW_LIMIT)
        {
            // SAFETY: the sixteen bytes written lie within the capacity and beyond all that any view can see.
            unsafe { other.write_to(Block::start(address).add(offset + length)) };
            block.length.set(offset + length + added);
            let (low, high) = std::mem::ManuallyDrop::new(self).words();
            return Self(Value::from_words(low, (high & !INPUT) + added as u64));
        }
        self.joined_otherwise(other)
    }

    #[inline(never)]
    fn joined_otherwise(self, other: &Self) -> Self {
        let (length, added) = (self.len(), other.len());
        let total = length + added;
        if length == 0 || added == 0 {
            return if added == 0 { self } else { other.clone() }.into_plain();
        }
        if let (Some(address), Some(block)) = (self.0.address(), self.0.block())
            && let (offset, _) = self.view()
            && offset + length == block.length.get()
            && added <= block.capacity - block.length.get()
            && (offset == 0 || total < VIEW_LIMIT)
        {
            // SAFETY: the bytes written lie within the capacity and beyond all that any view can see.
            unsafe {
                Block::start(address).add(offset + length).copy_from_nonoverlapping(other.bytes().as_ptr(), added)
            };
            block.length.set(offset + total);
            std::mem::forget(self);
            return Self::view_of(address, offset, total);
        }
        if added >= LONG_STRING && length < added / 4 && total < VIEW_LIMIT / 2 {
            return other.after(self.bytes());
        }
        // Unlike `allocate`, this is always inlined, so that nothing is called to copy the empty parts.
        let block = Block::allocate_with_headroom(0, [&[], &[]], total + self.room_to_grow(total));
        // SAFETY: the block is new, and has room for both strings and for sixteen bytes more.
        unsafe {
            self.write_to(Block::start(block));
            other.write_to(Block::start(block).add(length));
            (*block).length.set(total);
        }
        Self::whole(block, total)
    }

    /// `prefix` and then this long string, as a plain one.
    #[inline(never)]
    fn after(&self, prefix: &[u8]) -> Self {
        let total = prefix.len() + self.len();
        if let (Some(address), Some(block)) = (self.0.address(), self.0.block())
            && self.view().0 == block.headroom.get()
            && let Some(offset) = block.headroom.get().checked_sub(prefix.len())
        {
            // SAFETY: the bytes written lie before all that any view can see, so `prefix` is not among them.
            unsafe { Block::start(address).add(offset).copy_from_nonoverlapping(prefix.as_ptr(), prefix.len()) };
            // To the index of characters, one ASCII byte is as good as another.
            if !prefix.is_ascii() {
                block.char_index.forget();
            }
            block.headroom.set(offset);
            block.references.set(block.references.get() + 1);
            return Self::view_of(address, offset, total);
        }
        // Any fixed share of headroom makes repeated prepending linear, and a small one wastes little.
        let headroom = total / 16;
        Self::view_of(Block::allocate_with_headroom(headroom, [prefix, self.bytes()], 16 + total / 32), headroom, total)
    }

    /// Takes over one reference to `block`. A `LONG` string must have the offset 0.
    #[inline(always)]
    fn view_of(block: *mut Block, offset: usize, length: usize) -> Self {
        let (low, high) = std::mem::ManuallyDrop::new(Self::whole(block, length)).words();
        Self(Value::from_words(low, high | (offset as u64) << VIEW_BITS))
    }

    /// The spare bytes for a copy of this string that is being extended to `total`. Half as much again
    /// makes appending linear, but a large string gets that only if it has outgrown its block.
    fn room_to_grow(&self, total: usize) -> usize {
        const LARGE: usize = 4096;
        let has_outgrown = || self.0.is_shared() && self.padded().len() == self.len();
        16 + if total < LARGE || has_outgrown() { total / 2 } else { total / 32 }
    }
}

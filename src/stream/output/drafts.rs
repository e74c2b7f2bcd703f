//! The items of redirected `print` statements that are still being evaluated.

use crate::stream::channel::Channel;
use crate::value::Text;

/// The redirected `print` statements under way. There are several if an item calls a function that prints.
#[derive(Default)]
pub struct Drafts {
    /// The innermost is the last.
    pub open: Vec<Draft>,
    /// Their items, one draft after another.
    pub bytes: Vec<u8>,
}

pub struct Draft {
    pub name: Text,
    pub channel: Channel,
    pub start: usize,
    /// If so, its items go to the buffer of standard output, in order with what plain statements print meanwhile.
    pub is_for_standard_output: bool,
}

impl Drafts {
    /// Removes and returns what the drafts for one output hold so far.
    #[cold]
    pub fn take_items(&mut self, name: &[u8], channel: Channel) -> Vec<u8> {
        let mut taken = Vec::new();
        for index in 0..self.open.len() {
            self.open[index].start -= taken.len();
            let draft = &self.open[index];
            if draft.name.bytes() == name && (draft.channel == channel || draft.channel.is_file() && channel.is_file())
            {
                let end = self.open.get(index + 1).map_or(self.bytes.len(), |next| next.start - taken.len());
                taken.extend(self.bytes.drain(draft.start..end));
            }
        }
        taken
    }
}

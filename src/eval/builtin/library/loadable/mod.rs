//! Libraries.

pub mod archive;
pub mod filefuncs;
pub mod fnmatch;
pub mod fork;
pub mod fts;
pub mod ordchr;
pub mod readdir;
pub mod readfile;
pub mod reversal;
pub mod rwarray;
pub mod status;
pub mod time;

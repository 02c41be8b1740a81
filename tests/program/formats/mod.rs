//! Files that other programs wrote are read as what they hold.

mod archives;
mod captures;
mod meshes;
mod video;

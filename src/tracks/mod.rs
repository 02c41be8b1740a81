//! One folder a benchmark, and the contracts that they meet. `docs/architecture.md` names their
//! files.

mod billboard;
mod calib;
mod colormap;
mod curves;
mod depth;
mod flow;
mod fs;
mod lens;
mod lod;
mod mapping;
mod odometry;
mod raster;
mod retarget;
mod screens;
mod stereo;
mod terrain;
mod volume;

mod command;
mod criteria;
pub mod editor;
mod method_list;
mod own_projection;
mod registry;
mod track;

pub use command::{Command, Host, RankedResult, ResultQuery, Run, Verdict};
pub use method_list::MethodList;
pub use registry::*;
pub use track::{
    Case, Contest, Contract, Family, FlatStarter, Listing, OutputFiles, Track,
    first_scoring_version,
};

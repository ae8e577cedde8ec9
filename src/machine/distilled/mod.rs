//! The machines of *Distilling Abstract Machines*.

mod cek;
mod kam;
mod lam;
mod mam;
mod merged_wam;
mod pointing_wam;
mod split_cek;
mod wam;

mod about;
mod dump;
mod global;
mod local;

pub(super) use cek::Cek;
pub(super) use kam::Kam;
pub(super) use lam::Lam;
pub(super) use mam::Mam;
pub(super) use merged_wam::MergedWam;
pub(super) use pointing_wam::PointingWam;
pub(super) use split_cek::SplitCek;
pub(super) use wam::Wam;

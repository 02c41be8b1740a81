//! Where each version of OpenCV keeps what is called here.

opencv::not_opencv_branch_5! {
    pub use opencv::calib3d::{
        self as boards, self as calib, self as stereo, Fisheye_CALIB_FIX_SKEW as FISHEYE_FIX_SKEW,
        Fisheye_CALIB_RECOMPUTE_EXTRINSIC as FISHEYE_RECOMPUTE_EXTRINSIC,
        Fisheye_CALIB_USE_INTRINSIC_GUESS as FISHEYE_USE_INTRINSIC_GUESS,
    };
    pub use opencv::features2d as features;
}

opencv::opencv_branch_5! {
    pub use opencv::calib::{
        self, CALIB_FIX_SKEW as FISHEYE_FIX_SKEW,
        CALIB_RECOMPUTE_EXTRINSIC as FISHEYE_RECOMPUTE_EXTRINSIC,
        CALIB_USE_INTRINSIC_GUESS as FISHEYE_USE_INTRINSIC_GUESS,
    };
    pub use opencv::{features, objdetect as boards, stereo};
}

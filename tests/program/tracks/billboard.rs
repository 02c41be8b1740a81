//! Billboards against their meshes.

use super::show_all;
use crate::sandbox::Sandbox;

#[test]
fn orthographic_billboards_win_from_afar_and_wide_ones_lose() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate billboard-starter");
    sandbox.ok("run billboard");
    let order = sandbox.column("rank billboard --by total.fov40:d8", "method");
    assert_eq!(order, ["orthographic", "perspective-40", "perspective-60", "perspective-90"]);
    // Seen as it was taken, but for the step to the nearest direction.
    assert_eq!(sandbox.column("rank billboard --by total.fov90:d1", "method")[0], "perspective-90");
    assert_eq!(
        show_all(&sandbox, "billboard-starter --method orthographic"),
        ["error", "billboard", "texture", "original"]
    );
}

//! Meshes at map coordinates.

use crate::sandbox::{Sandbox, number};

#[test]
fn a_level_keeps_its_place_beside_an_original_at_map_coordinates() {
    let sandbox = Sandbox::new();
    let error = |[east, north]: [f64; 2]| {
        // The two have different centres, so each is read about an origin of its own.
        for (name, top) in [("fine.obj", 0.9), ("coarse.obj", 0.6)] {
            let corners = [[0.0, 0.0, 0.0], [0.7, 0.1, 0.0], [0.3, top, 0.2], [0.2, 0.3, 0.8]];
            let lines = corners.map(|[x, y, z]| format!("v {} {} {z}\n", east + x, north + y));
            sandbox.write(name, lines.concat() + "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n");
        }
        number(&sandbox.table("lod fine.obj coarse.obj --shading flat --display 64x48")[0], "rms")
    };
    let (local, mapped) = (error([0.0, 0.0]), error([512_345.0, 5_412_345.0]));
    assert!(local > 1.0 && (mapped / local - 1.0).abs() < 1e-3, "{local}, {mapped}");
}

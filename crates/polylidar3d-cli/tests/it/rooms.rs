//! The default method on real depth frames, at model-labelled pixels.

use crate::desk::{Desk, labels};

type Pixel = [usize; 2];

/// Each face's pixels must lie in one segment of their own, and the `round` ones in none.
fn check(input: &str, faces: &[&[Pixel]], round: &[Pixel]) {
    let Some(desk) = Desk::with_data() else { return };
    let results = desk.run(&format!("extract DATA/rgbd/{input} --labels labels.npy"), 0).results();
    assert!(results[0]["surfaces"].as_array().unwrap().len() <= 100);
    let labels = labels(&desk.get("labels.npy"));
    // The highest label nearby, since the pixel itself may have no depth.
    let near = |&[x, y]: &Pixel| (y - 2..=y + 2).flat_map(|y| &labels[y * 640 + x - 2..][..5]).copied().max().unwrap();
    let mut taken = vec![-1];
    for face in faces {
        let found: Vec<_> = face.iter().map(near).collect();
        assert!(found.iter().all(|&label| label == found[0]), "{input}: {face:?} is split into {found:?}");
        assert!(!taken.contains(&found[0]), "{input}: {face:?} is missing, or merged with another face");
        taken.push(found[0]);
    }
    round.iter().for_each(|pixel| assert_eq!(near(pixel), -1, "{input}: {pixel:?} is on a plane"));
}

#[test]
fn a_kinect_sees_the_floor_and_the_far_walls_whole() {
    #[rustfmt::skip]
    let frames: [&[&[Pixel]]; 5] = [
        &[
            &[[91, 438], [227, 393], [181, 302]], &[[378, 257], [559, 302], [575, 378]], &[[325, 91], [408, 136]],
            &[[249, 91], [257, 151]], &[[136, 91], [181, 106]], &[[60, 151], [68, 212]],
            &[[590, 91], [582, 151]],
        ],
        &[
            &[[343, 423], [418, 333], [328, 287]], &[[252, 287], [260, 355]], &[[101, 121], [146, 363]],
            &[[63, 197], [93, 348]], &[[192, 91], [199, 166]], &[[282, 83], [320, 121]],
            &[[373, 83], [418, 98]],
        ],
        &[
            &[[66, 76], [111, 197]], &[[126, 318], [187, 438]], &[[323, 438], [429, 333], [292, 272]],
            &[[217, 76], [277, 121]], &[[330, 76], [376, 106]], &[[466, 76], [474, 151]],
        ],
        &[
            &[[302, 427], [454, 337], [227, 291]], &[[151, 64], [212, 125]], &[[272, 64], [325, 95]],
            &[[438, 80], [446, 140]], &[[514, 80], [544, 140]], &[[60, 397], [106, 442]],
            &[[310, 170], [333, 261]],
        ],
        &[
            &[[267, 427], [539, 367], [237, 276]], &[[161, 64], [222, 110]], &[[297, 72], [350, 80]],
            &[[532, 87], [570, 102]], &[[86, 420], [116, 450]], &[[343, 170], [373, 276]],
        ],
    ];
    for (number, faces) in (1..).zip(frames) {
        check(&format!("kinect_sequence/depth/{number}.pgm --intrinsics 518,519,325.5,253.5"), faces, &[]);
    }
}

#[test]
fn the_tum_desk_is_whole_and_its_round_things_are_no_planes() {
    let faces: &[&[Pixel]] = &[
        &[[292, 412], [534, 367], [277, 321]],
        &[[81, 231], [308, 223], [565, 231]],
        &[[262, 49], [398, 95], [504, 49]],
        &[[171, 132], [277, 125]],
    ];
    check(
        "tum/TUM_depth.png --intrinsics 525,525,319.5,239.5 --depth-scale 5000",
        faces,
        &[[88, 49], [126, 72], [147, 223]],
    );
}

#[test]
fn a_mug_is_no_plane() {
    check(
        "organized/table_scene_mug_stereo_textured.pcd",
        &[&[[207, 250], [570, 401]], &[[358, 68], [570, 99]]],
        &[[358, 356], [396, 325], [426, 356], [388, 265]],
    );
}

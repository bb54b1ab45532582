//! Draws each kind of input, shaded so that the scene can be recognised.

use polylidar3d::Cloud;

use super::canvas::Canvas;
use crate::geometry::{Vector, position, sample, trimmed_range};
use crate::viewpoint::{Spot, View, Viewpoint};

/// The least radius at which a disc covers a pixel's centre wherever it falls.
const DOT: f64 = 0.72;
/// Normals of a grid are averaged over about this share of its width, to quiet sensor noise.
const BLUR: f64 = 1.0 / 90.0;

/// Draws the cloud, each point with its label.
pub(super) fn cloud(canvas: &mut Canvas, viewpoint: &Viewpoint, cloud: &Cloud, labels: &[i32]) {
    let label = |index: usize| labels.get(index).copied().unwrap_or(-1);
    match (cloud.triangles(), cloud.shape()) {
        (Some(triangles), _) => mesh(canvas, viewpoint, cloud, triangles, label),
        (_, Some((rows, columns))) if rows > 1 && columns > 1 => grid(canvas, viewpoint, cloud, (rows, columns), label),
        _ => points(canvas, &viewpoint.view, cloud, label),
    }
}

/// The brightness of a facet under a lamp at the viewer and another above and to the left.
pub(super) fn light(viewpoint: &Viewpoint, at: &Vector, normal: &Vector) -> f32 {
    let ray = viewpoint.view.ray_to(at);
    let Some(normal) = normal.try_normalize(0.0) else { return 0.5 };
    let front = normal * -normal.dot(&ray).signum();
    let lamp = (viewpoint.up * 0.8 + viewpoint.up.cross(&ray) * 0.55 - ray * 0.45).normalize();
    (0.2 - 0.36 * front.dot(&ray) + 0.52 * (0.5 + 0.5 * front.dot(&lamp)).powi(2)).min(1.0) as f32
}

/// Faces that turn their back are left out, so that a room's inside shows.
fn mesh(
    canvas: &mut Canvas,
    viewpoint: &Viewpoint,
    cloud: &Cloud,
    triangles: &[[u32; 3]],
    label: impl Fn(usize) -> i32,
) {
    let view = &viewpoint.view;
    for triangle in triangles {
        let indices = triangle.map(|corner| corner as usize);
        let corners = indices.map(|index| Vector::from(cloud.point(index)));
        let [Some(a), Some(b), Some(c)] = corners.map(|corner| view.project(&corner)) else { continue };
        let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0]));
        if normal.dot(&view.ray_to(&corners[0])) < 0.0 {
            // A vertex on a crease has the label of only one of its sides.
            let labels = indices.map(&label);
            let agreed = if labels == [labels[0]; 3] { labels } else { [-1; 3] };
            canvas.triangle([a, b, c], [light(viewpoint, &corners[0], &normal); 3], agreed);
        }
    }
}

fn grid(
    canvas: &mut Canvas,
    viewpoint: &Viewpoint,
    cloud: &Cloud,
    shape: (usize, usize),
    label: impl Fn(usize) -> i32,
) {
    let view = &viewpoint.view;
    // No more than about two cells a pixel are drawn, however large the scan.
    let step = (cloud.len() / canvas.pixels.len()).isqrt().clamp(1, shape.0.min(shape.1) - 1);
    let (rows, columns) = (shape.0.div_ceil(step), shape.1.div_ceil(step));
    let source = |index: usize| (index / columns * shape.1 + index % columns) * step;
    let eye = Vector::from(cloud.sensor());
    let points: Vec<_> =
        (0..rows * columns).map(|index| position(cloud, source(index)).filter(|point| *point != eye)).collect();
    let normals = grid_normals(&points, columns);
    let shaded = |(point, normal): (&Option<Vector>, &Vector)| {
        let point = point.as_ref()?;
        Some((view.project(point)?, light(viewpoint, point, normal)))
    };
    let corners: Vec<Option<(Spot, f32)>> = points.iter().zip(&normals).map(shaded).collect();

    for cell in (0..(rows - 1) * columns).filter(|cell| cell % columns + 1 < columns) {
        for indices in [[cell, cell + 1, cell + columns + 1], [cell, cell + columns + 1, cell + columns]] {
            let [Some(a), Some(b), Some(c)] = indices.map(|index| corners[index]) else { continue };
            if !(view.wraps(&a.0, &b.0) || view.wraps(&a.0, &c.0)) {
                canvas.triangle([a.0, b.0, c.0], [a.1, b.1, c.1], indices.map(|index| label(source(index))));
            }
        }
    }
    // Points that are in no triangle should show too.
    for (index, (spot, light)) in corners.iter().enumerate().filter_map(|(index, corner)| Some((index, (*corner)?))) {
        if canvas.get(spot.x as usize, spot.y as usize).is_some_and(|pixel| pixel.depth.is_infinite()) {
            canvas.disc(&spot, DOT, light, label(source(index)));
        }
    }
}

/// Sums of cell normals, by area, around each point. Inside such a sum the points' noise cancels.
fn grid_normals(points: &[Option<Vector>], columns: usize) -> Vec<Vector> {
    let rows = points.len() / columns;
    let of_cell = |index: usize| {
        (index % columns + 1 < columns).then_some(())?;
        let [here, right, below, opposite] = [0, 1, columns, columns + 1].map(|offset| *points.get(index + offset)?);
        Some((opposite? - here?).cross(&(right? - below?)))
    };
    let mut normals: Vec<Vector> = (0..points.len()).map(|index| of_cell(index).unwrap_or_default()).collect();
    let reach = ((rows.min(columns) as f64 * BLUR / 2.0).round() as usize).max(1);
    for (stride, count) in [(1, columns), (columns, rows)] {
        let window = |index: usize| {
            let at = index / stride % count;
            let first = index - at.min(reach) * stride;
            (0..at.min(reach) + reach.min(count - at)).map(|step| normals[first + step * stride]).sum()
        };
        normals = (0..points.len()).map(window).collect();
    }
    normals
}

/// Discs just large enough to close up, lighter the nearer they are, in relief.
fn points(canvas: &mut Canvas, view: &View, cloud: &Cloud, label: impl Fn(usize) -> i32) {
    let spots = || (0..cloud.len()).filter_map(|index| Some((index, view.project(&cloud.point(index).into())?)));
    let depths = sample(cloud).into_iter().filter_map(|point| Some(view.project(&point)?.depth));
    let Some((near, far)) = trimmed_range(depths, 0.02) else { return };
    let spacing = spacing(canvas, spots().map(|(_, spot)| spot));
    // Flat input has no relief to show, so its points stay apart.
    let radius = if far > near { (0.85 * spacing).clamp(1.1, 12.0) } else { (0.25 * spacing).clamp(DOT, 3.5) };
    for (index, spot) in spots() {
        let distance = if far > near { ((spot.depth - near) / (far - near)).clamp(0.0, 1.0) } else { 0.0 };
        canvas.disc(&spot, radius, 1.0 - 0.42 * distance as f32, label(index));
    }
    canvas.emboss(radius.round() as usize, (3.0 * radius / view.zoom) as f32);
}

/// The distance in pixels between neighbouring spots, where most of the picture's spots lie.
fn spacing(canvas: &Canvas, spots: impl Iterator<Item = Spot>) -> f64 {
    const TILE: usize = 40;
    let across = canvas.width.div_ceil(TILE);
    let mut counts = vec![0.0; across * canvas.height.div_ceil(TILE)];
    for spot in spots.filter(|spot| spot.x >= 0.0 && spot.y >= 0.0) {
        let (column, row) = (spot.x as usize, spot.y as usize);
        if column < canvas.width && row < canvas.height {
            counts[row / TILE * across + column / TILE] += 1.0;
        }
    }
    // The tile of the median spot, not the median tile: a car's scan is mostly empty far field.
    counts.sort_by(f64::total_cmp);
    let mut left = counts.iter().sum::<f64>() / 2.0;
    let typical = counts.into_iter().find(|count| {
        left -= count;
        left < 0.0
    });
    TILE as f64 / typical.unwrap_or(1.0).sqrt()
}

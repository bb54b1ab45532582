//! A user's mesh.

use halfedge::{Mended, MeshBuilder, MeshOptions};

use super::fitted::Fitting;
use super::paper::Paper;
use super::surface::Surface;
use crate::config::{Method, NonManifold};
use crate::coplanar::merge_coplanar;
use crate::finish::finish;
use crate::job::Job;
use crate::{Error, Stage};

pub(super) fn run(
    job: &mut Job<'_>,
    builder: &mut MeshBuilder,
    surface: &mut Surface,
    paper: &mut Paper,
    fitting: &mut Fitting,
) -> Result<Vec<i32>, Error> {
    job.begin(Stage::Mesh);
    let (cloud, config) = (job.cloud, &job.config.input);
    let reader = cloud.reader();
    let position = move |vertex: usize| reader.point(vertex);
    let mut options = MeshOptions::default();
    options.weld = config.weld.then(|| job.length(config.weld_distance));
    options.non_manifold = match config.non_manifold {
        NonManifold::FirstPair => halfedge::NonManifold::FirstPair,
        NonManifold::MostSimilar => halfedge::NonManifold::MostSimilar,
        NonManifold::Border => halfedge::NonManifold::Border,
    };
    builder.build(cloud.len(), position, cloud.triangles().unwrap_or_default(), &options).map_err(Error::input)?;
    if job.config.method == Method::Auto && config.mend {
        let mended = builder.mend(position, &options).map_err(Error::input)?;
        note(job, mended);
    }
    if job.is_huge {
        builder.release_scratch();
    }
    surface.load(cloud.len(), position);

    let patches = match job.config.method {
        Method::Auto => {
            let patches = fitting.mesh(job, builder.mesh(), &surface.raw, position, cloud.mask())?;
            merge_coplanar(job, &surface.raw, patches)
        }
        _ => surface.grow(job, paper, builder.mesh(), position, cloud.mask(), None)?,
    };
    let labels = finish(job, patches, cloud.len(), position)?;
    Ok(match builder.welded_to() {
        [] => labels,
        welded => welded.iter().map(|&vertex| labels[vertex as usize]).collect(),
    })
}

fn note(job: &mut Job<'_>, mended: Mended) {
    let repairs = [
        (mended.welded, "vertices joined to one a rounding error away"),
        (mended.repeated, "repeated triangles left out"),
        (mended.turned, "triangles turned to their neighbours' winding"),
    ];
    let done: Vec<_> =
        repairs.iter().filter(|repair| repair.0 > 0).map(|(count, what)| format!("{what}: {count}")).collect();
    if !done.is_empty() {
        job.note(format!("the mesh was mended, which input.mend = false prevents ({})", done.join("; ")));
    }
}

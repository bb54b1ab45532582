//! The HTML viewer, run in headless Chromium.

use polylidar3d::Cloud;
use polylidar3d_view::Picture;

use crate::pictures::{HOLE, Pixels, SHELL};
use crate::shapes::{HOSTILE_NAME, plate, program, scene};

/// Uses the page as a person would and leaves what it saw in the document.
const SCRIPT: &str = r#"<script>
const seen = [], figures = document.getElementById("figures"), view = document.getElementById("view");
const at = (x, y) => ({ clientX: innerWidth * x, clientY: innerHeight * y, bubbles: true });
const click = (x, y) => {
  view.dispatchEvent(new MouseEvent("click", at(x, y)));
  return figures.hidden ? "nothing" : figures.querySelector("table").rows[2].cells[1].textContent;
};
const toggle = (id) => { document.getElementById(id).click(); return view.toDataURL(); };
seen.push(click(0.5, 0.5), click(0.5, 0.62));
for (const id of ["points", "polygons", "outlines"]) seen.push(toggle(id) !== toggle(id));
const before = toggle("tint");
view.dispatchEvent(new PointerEvent("pointerdown", at(0.5, 0.5)));
view.dispatchEvent(new PointerEvent("pointermove", at(0.55, 0.5)));
view.dispatchEvent(new PointerEvent("pointerup", at(0.55, 0.5)));
seen.push(before !== toggle("tint"));
document.body.dataset.seen = [...seen, document.getElementById("summary").textContent, document.title.slice(0, 8)].join("|");
</script>"#;

fn page() -> String {
    let centre = [665_187.52, 5_648_349.895, 0.0];
    let points: Vec<_> = (0..900)
        .map(|at| [centre[0] + f64::from(at % 30) * 0.4 - 5.8, centre[1] + f64::from(at / 30) * 0.4 - 5.8, 0.0])
        .collect();
    let scene = scene([plate(0, centre, [0.0, 0.0, 1.0], 5.0, &[(0.0, 0.0, 1.0)])]);
    Picture::new(&scene).with_cloud(&Cloud::points(points)).with_title(HOSTILE_NAME).html()
}

#[test]
fn the_page_names_no_address_and_keeps_a_name_as_text() {
    let page = page();
    assert!(!page.contains("://") && !page.contains("src="));
    assert_eq!((page.matches("<script").count(), page.matches("</script>").count()), (2, 2));
}

#[test]
fn the_page_draws_orbits_toggles_and_tells_figures() {
    let Some(mut chromium) = program(&["chromium", "chromium-browser", "google-chrome"]) else { return };
    let folder = tempfile::tempdir().unwrap();
    let [file, screenshot, profile] = ["page.html", "page.png", "profile"].map(|name| folder.path().join(name));
    std::fs::write(&file, page().replace("</body>", SCRIPT)).unwrap();
    let output = chromium
        // Containers run as root, where the sandbox cannot start, and have no GPU.
        .args(["--headless", "--no-sandbox", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"])
        .args([
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .args(["--window-size=900,700", "--force-color-profile=srgb", "--dump-dom"])
        .args([format!("--screenshot={}", screenshot.display()), format!("--user-data-dir={}", profile.display())])
        .arg(&file)
        .output()
        .unwrap();
    let document = String::from_utf8_lossy(&output.stdout).replace("&lt;", "<").replace("&gt;", ">");
    let seen = document.split("data-seen=\"").nth(1).and_then(|rest| rest.split('"').next());
    let expected = "nothing|96 m²|true|true|true|true|1 surface, 900 points|</title>";
    assert_eq!(seen, Some(expected), "{}", String::from_utf8_lossy(&output.stderr));

    let image = Pixels::decode(&std::fs::read(screenshot).unwrap());
    let (shell, hole) = (image.span(SHELL).unwrap(), image.span(HOLE).unwrap());
    assert!(
        shell[0] < hole[0] && shell[1] < hole[1] && hole[2] < shell[2] && hole[3] < shell[3],
        "{shell:?}, {hole:?}"
    );
}

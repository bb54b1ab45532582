//! Threads, restarts and tasks that run elsewhere.

use polylidar3d_survey::{Stage, Survey, Task};

use crate::field::{Site, bytes, estate, field};

/// Runs the tasks backwards, as another process would get them, until two blocks are done.
fn begin(site: &Site) -> Survey {
    let mut survey = site.open().unwrap();
    loop {
        let tasks = survey.pending().unwrap();
        let is_last = tasks[0].stage() == Stage::Extract;
        for task in tasks.iter().rev().take(if is_last { 2 } else { usize::MAX }) {
            Task::from_bytes(&task.to_bytes()).unwrap().run().unwrap();
        }
        if is_last {
            return survey;
        }
    }
}

#[test]
fn the_bytes_are_the_same_on_any_threads_and_after_a_restart() {
    let site = Site::of(&estate());
    let on = |threads: usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let expected = bytes(on(1).install(|| site.run()));
    assert!(!site.path("result.json.survey").exists());

    let missing = begin(&site).pending().unwrap().len();
    let mut resumed = site.open().unwrap();
    assert!(resumed.earlier_work().unwrap().contains("2 finished blocks"));
    assert_eq!(resumed.pending().unwrap().len(), missing);
    // A power cut may leave a file short.
    let mut files = resumed.folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let block = files.find(|path| path.to_string_lossy().contains("extract-")).unwrap();
    std::fs::write(&block, &std::fs::read(&block).unwrap()[..100]).unwrap();
    assert_eq!(resumed.pending().unwrap().len(), missing + 1);
    assert!(bytes(on(3).install(|| resumed.run(|_| {})).unwrap()) == expected);
}

#[test]
fn a_change_of_the_tiles_or_the_options_starts_afresh() {
    let changes: [fn(&mut Site); 4] = [
        |site| _ = site.put("all.las", &field([60, 40], |_, _| 1.0), None),
        |site| site.options.config.polygon.min_area = 5.0.into(),
        |site| site.options.reading.classes = vec![0],
        |site| site.options.memory = 23_000_000,
    ];
    for change in changes {
        let mut site = Site::of(&field([60, 40], |_, _| 0.0));
        drop(begin(&site));
        change(&mut site);
        let mut survey = site.open().unwrap();
        assert!(survey.earlier_work().unwrap().contains("changed"));
        assert_eq!(survey.pending().unwrap()[0].stage(), Stage::Read);
    }
}

#[test]
fn two_runs_at_once_have_a_folder_each() {
    let site = Site::of(&field([5, 5], |_, _| 0.0));
    let [one, other] = [(); 2].map(|()| site.open().unwrap());
    assert_ne!(one.folder(), other.folder());
    assert_eq!(bytes(one.run(|_| {}).unwrap()), bytes(other.run(|_| {}).unwrap()));
}

//! Logs with one row per request, and windows.

use super::*;

const LOG: &str = "timestamp,obj_id,size\n1772000000.10,7001,512\n1772000000.35,7002,4096\n\
                   1772000000.80,7001,512\n1772000001.20,7001,512\n";

#[test]
fn a_log_is_refused_until_it_has_a_window() {
    let logs = [
        (LOG, "`with name = \"obj_id\", window = 60`"),
        ("time,method,path\n9:00:01,GET,/a\n9:00:01,GET,/a", "`with name = \"path\", window = 60`"),
        (
            "time,path,status,bytes\n9:00:01,/a,200,5\n9:00:02,/b,200,5",
            "`with name = \"path\", window = 60`",
        ),
        ("1772000000.1,a\n1772000000.2,b", "`with name = 2, window = 60`"),
        (
            "time,obj,x\n9:00:01,a,5\n9:00:02,a,5\n9:00:09,a,5\n9:00:11,a,5\n9:00:30,a,5",
            "name = \"obj\", window",
        ),
        ("time\n9:00:01\n9:00:02", "`with name = none, rate = none, window = 60`"),
    ];
    for (text, offer) in logs {
        assert!(help(text, "").contains(offer), "{text}\n{}", help(text, ""));
    }
}

#[test]
fn a_window_counts_rows_or_takes_the_highest_rate() {
    let rates = "time,file,rate\n9:00:05,a,1\n9:00:35,a,4\n9:00:40,b,2\n9:01:05,a,3\n9:01:06,b,1";
    check_with(
        Selection::All,
        &[
            (LOG, "name=obj_id,window=1", "7001 7002 | 2 1 | 1 0"),
            (LOG, "window=2", "7001 7002 | 3/2 1/2"),
            (LOG, "name=2,window=1/2", "7001 7002 | 2 2 | 2 0 | 2 0"),
            (LOG, "name=none,rate=none,window=1", "requests | 3 | 1"),
            ("time,obj\n9:01:00,a\n9:00:00,b\n9:01:30,a", "window=60", "a b | 0 1/60 | 1/30 0"),
            ("time,obj\nsoon,a", "window=60", "srr::bad_time"),
            ("obj\na", "name=obj,window=60", "srr::bad_time"),
            (rates, "rate=rate,window=60", "a b | 4 2 | 3 1"),
            (rates, "window=60", "srr::ambiguous_table"),
            ("Time,a\n9:00:05,1\n9:00:35,4", "window=60", "a | 4"),
        ],
    );
}

#[test]
fn declared_files_leave_the_other_requests_out() {
    let demands =
        read_with(LOG, "name=obj_id,window=1", Selection::Named(&["7002".into()])).unwrap();
    assert_eq!(demands.description.left_out.requests, 3);
    assert_eq!(outline(Ok(demands)), "7002 | 1 | srr::skipped_series");
}

#[test]
fn a_log_reads_the_same_in_parts() {
    let mut text = "time,obj\n".to_owned();
    for request in 0..500 {
        text += &format!("{},f{}\n", 1_772_000_000 + request / 7, request % 3);
    }
    let in_parts = |text: &str| {
        let reader = Box::new(std::io::Cursor::new(text.to_owned()));
        let query = Query {
            choices: &choices("window=10"),
            selection: Selection::All,
            room: limits::RATES,
        };
        read(Parts::with_part_bytes("log", reader, 0, 200).unwrap(), query)
    };
    let whole = read_with(&text, "window=10", Selection::All).unwrap();
    assert_eq!(crate::number::sum(whole.rates.iter().flatten()), 50.into());
    assert_eq!(in_parts(&text).unwrap().rates, whole.rates);
    assert_eq!(
        in_parts(&(text + "1772000100\n")).unwrap_err().to_string(),
        "row 502 has 1 cell, but the header has 2"
    );
}

const K6: &str = "metric_name,timestamp,metric_value,method,name,status\n\
                  http_reqs,1772000000,1.000000,GET,/a,200\n\
                  http_req_duration,1772000000,81.5,GET,/a,200\n\
                  http_reqs,1772000000,1.000000,GET,/a,200\n\
                  http_req_duration,1772000000,70.5,GET,/a,200\n\
                  http_reqs,1772000001,1.000000,GET,/b,200\n\
                  vus,1772000001,5.000000,,,\n";

#[test]
fn only_the_rows_of_the_chosen_metric_are_counted() {
    check_with(
        Selection::All,
        &[
            (K6, "name=name,rate=http_reqs,window=1", "/a /b | 2 0 | 0 1"),
            (K6, "name=name,rate=none,window=1", "srr::ambiguous_table"),
        ],
    );
}

/// The clauses that a refusal offers, in the short form of these tests.
fn offers(error: &Error) -> Vec<String> {
    let help = error.diagnostics[0].help.as_deref().unwrap_or_default();
    let clauses = help.split('`').filter_map(|part| part.strip_prefix("with "));
    clauses
        .map(|clause| {
            clause.replace(" = ", "=").replace(", ", ",").replace(" + ", "+").replace('"', "")
        })
        .collect()
}

#[test]
fn the_first_offers_lead_to_a_reading() {
    let vegeta: String = (0..8)
        .map(|n| {
            format!(
                "{},200,5{n}000,0,512,,,,{n},GET,http://h/{},\n",
                1_772_000_000_000_000_000_u64 + n * 20_000_000,
                n % 2
            )
        })
        .collect();
    let cases = [
        (K6, "/a /b"),
        (&vegeta, "http://h/0 http://h/1"),
        ("0,k1,20,100,1,get,0\n0,k2,20,90,1,get,0\n1,k1,20,100,2,get,0", "k1 k2"),
        (
            "128166372003061629,hm,1,Read,3840,512,113\n128166372003561629,hm,1,Read,7680,512,90",
            "hm",
        ),
        ("Name,Mean,Max,Last\na,5,9,2\nb,6,8,1", "a b"),
        ("PG_STAT,OBJECTS,READS,STATE\n1.0,5,9,active\n1.1,6,8,active", "1.0 1.1"),
    ];
    for (text, files) in cases {
        let mut result = read_with(text, "", Selection::All);
        assert!(result.is_err(), "{text}");
        for _ in 0..3 {
            let Err(error) = &result else { break };
            let offer =
                offers(error).into_iter().next().unwrap_or_else(|| panic!("{text}\n{error}"));
            result = read_with(text, &offer, Selection::All);
        }
        assert_eq!(
            result.unwrap_or_else(|error| panic!("{text}\n{error:?}")).files.join(" "),
            files,
            "{text}"
        );
    }
}

#[test]
fn the_timings_of_a_load_test_are_no_files() {
    let text = "response-time,DNS+dialup,DNS,Request-write,Response-delay,\
                Response-read,status-code,offset\n\
                0.0031,0.0007,0.0002,0.0001,0.0020,0.0001,200,0.0012";
    assert_eq!(summary(text, Selection::All), "srr::ambiguous_table");
}

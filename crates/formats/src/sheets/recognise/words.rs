//! What a heading may mean, going by its words. A column is read so only if its cells fit.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::sheets::columns::{Column, is_among};
use crate::sheets::headings::{LONGEST_HEADING, Meaning, unit};
use crate::text::narrowed;

/// Each key of a table of tasks, and the headings for it, without spaces or the words of [`QUALIFIERS`].
const VOCABULARY: [(&str, &str); 36] = [
    (
        "name",
        "name title nametitle summary subject description desc label item workitem workpackage deliverable feature story \
        shorttext oprshorttext opshorttext kurztext kurztextvorgang vorgangskurztext operationshorttext operationdescription operationname stepname stepdescription process subtask \
        actividad tarea nombre atividade tarefa nome attività nom activité naam vorgangsname zadanie задача \
        наименование наименованиеработ operación 任务 任务名称 タスク タスク名 이름",
    ),
    (
        "duration",
        "duration durations dur t te time length estimate processingtime processing proctime processtime cycletime \
        run runtime operationtime estdur atcompletionduration dauer duur durée likely mostlikely mostprobable realistic duración duracion duração duracao durata duree \
        tiempo tempo varighet czas durasi длительность продолжительность 期間 工期 持续时间 기간",
    ),
    ("setup", "setup setuptime rüstzeit"),
    ("least", "optimistic best bestcase optimista"),
    ("most", "pessimistic worst worstcase pesimista"),
    ("effort", "work effort workload labour labor arbeit aufwand 工数 見積工数"),
    (
        "crew",
        "crew crewsize crewqty people persons headcount manpower men workers teamsize numberpeople nopeople \
        numberworkers noworkers numberpersons numbercapacities anzahl anzahlpersonen personen aantal",
    ),
    (
        "after",
        "predecessor predecessors pred preds prec precedence precedences precedent precedents preceding previous \
        prior prerequisite prerequisites prereq prereqs dependency dependencies dependson dependenton deps dep blockedby \
        predecessordetails waitsfor waitfor waitingon comesafter startafter startsafter predecesor predecesores predecesora predecesoras \
        predecessora predecessoras prédécesseurs antécédents precedentes dependencias \
        предшественники 선행작업 先行タスク 前置任务",
    ),
    (
        "before",
        "before successor successors succ succs next following followedby followers precedes dependents \
        blocking successordetails nachfolger opvolgers successeurs sucesores sucesoras sucessoras",
    ),
    (
        "link_type",
        "linktype dependencytype relationship relationshiptype relation relationtype predecessortype type",
    ),
    ("lag", "lag lagtime leadlag laglead"),
    (
        "order",
        "order orderno ordernumber orderid workorder workorderno workordernumber workorderid wo wono wonum \
        wonumber productionorder auftrag aufnr werkorder pedido",
    ),
    (
        "sequence",
        "sequence seq seqno sequenceno sequencenumber operation operationno operationnumber operationnum \
        operationid operationseq operationsequence op opno opnum opseq oper operno opac step stepno stepnumber \
        vorgang vornr secuencia",
    ),
    (
        "wbs",
        "wbs wbsno wbsnumber wbscode wbsid outline outlinenumber outlineno gliederungsnummer psp pspcode edt",
    ),
    ("outline_level", "level wbslevel indent indentlevel gliederungsebene"),
    ("group", "parent parentid parentname parentwo parentworkorder parentorder"),
    ("summary", "issummary rowtype"),
    ("from_event", "i fromnode fromevent startnode startevent tail tailevent"),
    ("to_event", "j tonode toevent endnode endevent head headevent"),
    (
        "job",
        "jobname projectname projectid vehicleid vehicleno vehiclenumber assetid assetno assetnumber fleetno \
        fleetnumber unitno unitnumber tailnumber aircraft assetnum functionalloc functionallocation fahrzeug \
        product productid",
    ),
    (
        "craft",
        "craft crafts craftcode trade trades discipline workcenter workcentre workctr mainworkcenter \
        operworkcenter operationworkcenter arbeitsplatz gewerk skill skills",
    ),
    (
        "needs",
        "resource resources resourcename resourcenames resourceid resourceids resourcetype assignedresources machine machines \
        machineid machineno machinename equipment workstation ressource ressourcen ressourcennamen ressources recurso recursos \
        maschine máquina risorse risorseassegnate",
    ),
    (
        "planned_start",
        "start startdate starttime startdatetime starts begin begindate beginning from datestart basicstart \
        basicstartdate targstartdate schedstart earlstartdate targetstart startday anfang beginn début debut datededébut inicio fechainicio fechadeinicio início datainício \
        inizio startdatum 開始 開始日 开始 开始时间",
    ),
    (
        "planned_finish",
        "finish finishdate finishtime finishdatetime end enddate endtime enddatetime ends to dateend basicfinish \
        basicfinishdate targetfinish endday finishday ende fin datedefin fechafin fechadefin término fim fine einde einddatum enddatum 終了 終了日 完成时间",
    ),
    ("started", "actualstart actualstartdate iststart istbeginn inicioreal débutréel 実績開始 实际开始"),
    (
        "finished",
        "actualfinish actualfinishdate actualend actualenddate completedon finishedon doneon \
        datecompleted completeddate istende finreal finréelle 実績終了 实际完成",
    ),
    ("remaining", "remaining remainingduration"),
    ("deadline", "deadline deadlinedate"),
    ("constraint_type", "constraint constrainttype"),
    ("constraint_date", "constraintdate"),
    ("task_mode", "taskmode"),
    (
        "percent_complete",
        "percent percentcomplete percentcompleted percentdone percentprogress percentagecomplete pctcomplete \
        complete completed completepercent completion completionpercent completionpct actualpct actualpercent completionpercentage completepct done donepercent progress \
        progresspercent progresspct progresspercentage percentabgeschlossen fortschritt avancement avance progreso \
        erledigt gereed voortgang 進捗 进度 완료",
    ),
    (
        "status",
        "status state systemstatus userstatus wostatus orderstatus operationstatus estado statut anwenderstatus",
    ),
    ("active", "active aktiv"),
    ("milestone", "milestone ismilestone meilenstein"),
    ("priority", "priority wopriority prio priorität prioriteit"),
];

/// Words that change nothing of what a column is.
const QUALIFIERS: &str = "plan planned planed estimated est expected scheduled sched original orig normal standard \
    average avg mean total task tasks activity activities required needed immediate direct in of the s list working business at on per batch \
    de actividad tarea estimada estimadas estimado estimados estimée prévue prevista previstos data fecha datum geplante geplant";

/// Words that may follow a name of ours, as in `Optimistic time` and `Predecessor IDs`.
const ENDINGS: &str = "time duration estimate id ids no name names work";

/// Lengths of time that have no unit of ours. They are read as plain numbers.
const OTHER_UNITS: &str = "months years periods units slots";

static KEYS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    VOCABULARY
        .into_iter()
        .flat_map(|(key, names)| names.split_whitespace().map(move |name| (name, key)))
        .collect()
});

/// The words of a heading in lower case, less its numbers. `PlanStart` has two.
pub(in crate::sheets) fn of(heading: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in narrowed(heading).replace('%', " percent ").replace('#', " no ").chars() {
        if letter.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        previous = letter;
    }
    spaced
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Where among the words a unit stands. A single letter or `min` is one only at the end, and `s` never is.
fn find_unit(words: &[String]) -> Option<(usize, &'static str)> {
    let is_elapsed = words.iter().any(|word| is_among(word, "calendar elapsed"));
    words.iter().enumerate().rev().find_map(|(index, word)| {
        let is_last = index > 0 && index + 1 == words.len();
        let is_doubtful = word.len() == 1 || is_among(word, "min std day week wk");
        match unit(word).filter(|_| word != "s" && (is_last || !is_doubtful))? {
            "d" if is_elapsed => Some((index, "ed")),
            unit => Some((index, unit)),
        }
    })
}

/// The unit of time that a heading states, in any language that we know units in.
pub(in crate::sheets) fn unit_in(heading: &str) -> Option<&'static str> {
    find_unit(&of(heading)).map(|(_, unit)| unit)
}

/// The key of its [`meaning`].
pub(super) fn key_of(heading: &str) -> Option<&'static str> {
    meaning(heading).map(|(column, _)| column.key)
}

pub(in crate::sheets) fn meaning(heading: &str) -> Option<Meaning> {
    if heading.len() > LONGEST_HEADING {
        return None;
    }
    let mut words = of(heading);
    let key = |words: &[String]| KEYS.get(words.concat().as_str()).copied();
    if let Some(key) = key(&words) {
        return Some((Column::of_tasks(key), None));
    }
    let unit = find_unit(&words).map(|(index, unit)| (words.remove(index), unit).1);
    let is_counted = words.iter().any(|word| is_among(word, OTHER_UNITS));
    let is_said = |word: &String| {
        is_among(word, QUALIFIERS)
            || is_among(word, OTHER_UNITS)
            || unit == Some("ed") && is_among(word, "calendar elapsed")
    };
    words.retain(|word| !is_said(word));
    let shortened = || {
        let (_, rest) = words.split_last().filter(|(last, _)| is_among(last, ENDINGS))?;
        key(rest).filter(|&key| key != "percent_complete")
    };
    let key = match (&*words.concat(), unit) {
        ("" | "no" | "number", Some(_)) | ("work", Some("d" | "w")) => "duration",
        _ => key(&words).or_else(shortened)?,
    };
    let column = Column::of_tasks(key);
    let takes_unit = column.kind.is_time() || key == "lag";
    (takes_unit || unit.is_none() && !is_counted).then_some((column, unit))
}

#[cfg(test)]
mod tests {
    use super::meaning;

    #[test]
    fn a_heading_is_known_by_its_words() {
        let headings = [
            ("PLAN DURATION", Some(("duration", None))),
            ("WORK DAYS", Some(("duration", Some("d")))),
            ("EstimatedHours", Some(("duration", Some("h")))),
            ("Duration in calendar days", Some(("duration", Some("ed")))),
            ("Work (h)", Some(("effort", Some("h")))),
            ("Optimistic Time (weeks)", Some(("least", Some("w")))),
            ("Immediate Predecessor(s)", Some(("after", None))),
            ("successor_ids", Some(("before", None))),
            ("% Complete", Some(("percent_complete", None))),
            ("Actual duration", None),
            ("Baseline start", None),
            ("Slack (days)", None),
            ("Machine hours", None),
            ("Week", None),
        ];
        for (heading, meant) in headings {
            assert_eq!(meaning(heading).map(|(column, unit)| (column.key, unit)), meant, "{heading}");
        }
    }
}

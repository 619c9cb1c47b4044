//! The choices that have a name, which is the same in Rust, on the command line and in files.

named! {
    /// Whether `dispatch` may change the plan.
    RepairMode "repair mode" {
        /// It reorders waiting tasks where that saves late jobs, and accepts a start out of turn.
        #[default]
        Auto = "auto",
        /// It keeps the plan's order.
        Off = "off",
    }

    /// How a plan or a schedule is made. All but `Search` are from Staats's thesis.
    Method "method" {
        /// A search over whole plans, for problems of every kind.
        #[default]
        Search = "search",
        /// Levels the earliest starts, keeping the most slack, and chains them.
        Esta = "esta",
        /// ESTA, posting the arc that keeps the most flex_I.
        EstaFlexi = "esta-flexi",
        /// ESTA, posting the arc that keeps the most RM1.
        EstaRm1 = "esta-rm1",
        /// ESTA, posting the arc that keeps the most RB.
        EstaRb = "esta-rb",
        /// The best of many runs of ESTA with random arcs.
        EstaRandom = "esta-random",
        /// ESTA, looking several steps ahead.
        EstaLookahead = "esta-lookahead",
        /// Posts arcs until no execution can overload a resource.
        Cfsa = "cfsa",
        /// CFSA on `max` windows.
        CfsaMax = "cfsa-max",
        /// CFSA on `equal` windows.
        CfsaEqual = "cfsa-equal",
        /// CFSA on `fair` windows.
        CfsaFair = "cfsa-fair",
    }

    /// What the search for a plan aims at.
    Goal "goal" => elbowroom_robustify::Goal {
        /// The weighted share of jobs that are on time under random delays.
        #[default]
        OnTime = "on-time",
        /// flex_I.
        Flex = "flex",
        /// The narrowest window, and then flex_I.
        Fair = "fair",
        /// The least mean of the last end under random delays. Repair then pursues that too.
        ExpectedMakespan = "expected-makespan",
    }

    /// A law of Fang, Kolisch, Wang and Mu (2015), which has a task's stated duration d as its mean.
    Law "law" => elbowroom_model::spec::StandardLaw {
        /// Uniform on d ± √d.
        #[default]
        U1 = "u1",
        /// Uniform on 0 to 2d.
        U2 = "u2",
        /// Exponential.
        Exp = "exp",
        /// Beta(d/2 − 1/3, d − 2/3) on d/2 to 2d.
        B1 = "b1",
        /// Beta(1/6, 1/3) on d/2 to 2d.
        B2 = "b2",
    }

    /// What the search for a schedule minimises.
    SolveGoal "goal" => elbowroom_solve::SolveGoal {
        /// The last end.
        #[default]
        Makespan = "makespan",
        /// The total cost of the chosen modes.
        Cost = "cost",
        /// The weighted sum of the jobs' lateness against their due dates.
        Lateness = "lateness",
    }

    /// How slack is shared out among start windows.
    Windows "kind of windows" => elbowroom_metrics::WindowRule {
        /// The narrowest as wide as it can be, then the next narrowest, and so on.
        #[default]
        Even = "even",
        /// The largest total.
        Max = "max",
        /// The least sum of squares of the slack that tasks give up.
        Equal = "equal",
        /// The widest common width, and then the largest total.
        Fair = "fair",
    }

    /// Which two tasks a textbook method orders next.
    Conflicts "conflict rule" => elbowroom_solve::posting::ConflictRule {
        /// The pair with the least slack.
        #[default]
        MinSlack = "min-slack",
        /// The pair with the least ω_res.
        Omega = "omega",
        /// A pair from the most critical of the sampled minimal critical sets.
        CriticalSets = "critical-sets",
    }

    /// Which of two conflicting tasks goes first.
    Ordering "ordering rule" {
        /// The order that leaves most slack between them.
        #[default]
        Slack = "slack",
        /// The order that keeps the most flex_I.
        Flexi = "flexi",
        /// The order that keeps the most RM1.
        Rm1 = "rm1",
        /// The order that keeps the most RB.
        Rb = "rb",
        /// The toss of a coin.
        Random = "random",
        /// The order that is best some steps further on.
        Lookahead = "lookahead",
    }

    /// Which free unit a task takes when a schedule is chained.
    Chaining "chaining rule" => elbowroom_robustify::Chaining {
        /// One whose last task it waits for anyway.
        #[default]
        AlreadyOrdered = "already-ordered",
        /// One whose last task it waits for directly.
        SharedPredecessor = "shared-predecessor",
        /// The one with the lowest number.
        FirstFree = "first-free",
        /// Any.
        Random = "random",
    }

    /// How the interval methods turn their windows into a plan.
    Conversion "conversion" => elbowroom_robustify::textbook::Conversion {
        /// An arc between every two tasks whose intervals are apart.
        #[default]
        Naive = "naive",
        /// Only the arcs that chaining the intervals needs.
        Sparse = "sparse",
    }

    /// A measure of a whole network.
    Metric "metric" => elbowroom_solve::posting::Metric {
        /// The largest total width of independent windows.
        #[default]
        FlexI = "flex-i",
        /// The sum of all tasks' slack.
        Rm1 = "rm1",
        /// The mean room between two tasks, in percent of the horizon.
        Rb = "rb",
    }

    /// How an exported MILP models time.
    MilpModel "model" {
        /// A binary for each task, mode and start time.
        #[default]
        Discrete = "discrete",
        /// Real starts, with binaries for the order of tasks and a flow of units between them.
        Continuous = "continuous",
    }

    /// Which table of a comparison goes into a CSV file.
    ComparisonTable "table" {
        /// A row for each run.
        #[default]
        Runs = "runs",
        /// A row for each method.
        Means = "means",
        /// A row for every two methods.
        Pairs = "pairs",
        /// A row for each figure that was correlated with `on_time`.
        Correlations = "correlations",
    }

    /// What a report is written as.
    ReportFormat "format" {
        /// A page that needs no other file.
        #[default]
        Html = "html",
        /// The chart by job alone.
        Svg = "svg",
    }

    /// Which table of a plan goes into a CSV file.
    Table "table" {
        /// Each task's start window.
        #[default]
        Windows = "windows",
        /// Each job's finish, slack and chance of being on time.
        Jobs = "jobs",
        /// Each person's and each unit's tasks.
        Roster = "roster",
    }
}

impl Method {
    pub(crate) fn inner(self) -> elbowroom_robustify::Method {
        self.name().parse().expect("the methods have the same names inside")
    }
}

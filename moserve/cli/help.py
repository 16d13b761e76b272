"""The examples that end each command's help."""

EXAMPLES = {
    None: """\
a first session:
  moserve solve example:portfolio                    the front, and the id of its JOB
  moserve choose JOB                                 a balanced plan
  moserve explain JOB                                what the good plans have in common
  moserve solve --from-job JOB --change constraints.cost.max=+10%
  moserve export JOB plans.xlsx

Each command has its own --help.""",
    "solve": """\
examples:
  moserve solve example:depots --gap 1% -o plans.xlsx
  moserve solve example:crews --order cost risk --tolerance cost=2%

what if:
  moserve solve --from-job JOB --change data.budget=+10%
  moserve solve --from-job JOB --change 'tables.offers.*.price=-5%'
  moserve solve --from-job JOB --keep Drains --avoid 'Tram stop'
  moserve solve --from-job JOB --add 'bread + cake <= 8'
  moserve solve --from-job JOB --point 7 --stay-close --avoid 'Anna: Pump'""",
    "inspect": """\
examples:
  moserve inspect staff.csv
  moserve inspect --from-job JOB --change data.budget=+10%""",
    "choose": """\
examples:
  moserve choose JOB --weights 2 1
  moserve choose JOB --target cost=120 --limit 'risk<=40'
  moserve choose JOB --order cost risk --tolerance cost=2%
  moserve choose JOB --refine 10""",
    "explain": """\
the five questions:
  moserve explain JOB                             what do the good plans have in common?
  moserve explain JOB --point 7                   what holds this plan back?
  moserve explain JOB --point 7 --versus 9        what differs between two plans?
  moserve explain JOB --point 7 --keep Drains     why not this?
  moserve explain INFEASIBLE_JOB                  what is the least that must give?""",
    "evaluate": """\
examples:
  moserve evaluate example:features '{"items": ["import"]}'
  moserve evaluate JOB @plan.json
  moserve evaluate --from-job JOB --change data.budget=-10% @plan.json""",
    "plot": """\
examples:
  moserve plot JOB --axes cost risk --point 7
  moserve plot JOB -o front.png
  moserve plot JOB --view plan --point 7 -o routes.png""",
    "export": """\
examples:
  moserve export JOB plans.xlsx                 the front, a chart and the knee's tables
  moserve export JOB plan.xlsx --point 7        one plan, ready to print
  moserve export JOB explorer.html              an interactive page""",
    "call": """\
examples:
  moserve call describe '{"kind": "model"}'
  moserve call plot '{"job_id": "JOB"}' -o front.png""",
}

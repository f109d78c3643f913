package hclspec_test

import (
	"strings"
	"testing"

	"github.com/dmcpi/dmcpi/hclspec"
	"github.com/dmcpi/dmcpi/solver"
)

func TestArcsLinksAndDefaults(t *testing.T) {
	expectArcs(t, inMemory(`
network "n" {
  arc "a" "b" {
    capacity     = 10
    min_capacity = 0.1 + 0.2
    unit_cost    = null
  }
  arc "a" "b" {
    name      = "spare"
    fixed_cost = "4"
  }
  link " Ko\u0308ln" "b" { length = 7 }
  dynamic "arc" {
    for_each = { x = 1, y = 2 }
    iterator = site
    labels   = ["Köln", site.key]
    content { capacity = site.value }
  }
  defaults {
    capacity  = 5
    unit_cost = 2
  }
}`), "a>b[] 10 0.3 0 2 1", "a>b[spare] 5 0 4 2 1", "Köln>b[] 5 0 0 2 7", "b>Köln[] 5 0 0 2 7", "Köln>x[] 1 0 0 2 1", "Köln>y[] 2 0 0 2 1")
}

func TestNodes(t *testing.T) {
	network := mustLoad(t, inMemory(`
network "n" {
  arc "0" "1" { capacity = 1 }
  dynamic "node" {
    for_each = range(2)
    labels   = [node.value]
    content {
      label   = "site ${node.value}"
      x       = -node.value
      y       = 2
      transit = node.value == 0
    }
  }
}`)).Networks[0]
	if got, want := network.Node(1), (hclspec.Node{Name: "1", Label: "site 1", X: -1, Y: 2, Placed: true}); got != want || network.Graph.NoTransit[0] || !network.Graph.NoTransit[1] {
		t.Errorf("got %+v, with NoTransit %v", got, network.Graph.NoTransit)
	}
}

func TestAllMistakesAreReportedInOrder(t *testing.T) {
	expect(t, inMemory(`defense "d" {
  network = network.n
  source  = "edge"
  targets = ["valut", "edge"]
  budget  = -1
  attacker { moves = "toward" }
}
network "n" {
  node "edge" {}
  node "vault" {}
  node "edge" {}
  arc "egde" "vault" { capacity = 1 }
  link "edge" "vault" {
    capacity     = 1
    min_capacity = 2
  }
  arc "vault" "edge" { capacity = 1 / 0 }
  arc "edge" "edge" { capacity = "inf" }
  arc "vault" "vault" { capcity = 1 }
}`),
		`unknown_node main:4:14...Did you mean "vault"?`,
		"source_is_target main:4:23",
		"invalid_number main:5:13",
		`invalid_attacker main:6:22..."toward_target"`,
		"duplicate_node main:11:8...line 9",
		`unknown_node main:12:7...Did you mean "edge"?`,
		"floor_above_capacity main:15:20",
		"duplicate_arc main:17:3...line 13",
		"division_by_zero main:17:35",
		"self_loop main:18:3",
		"invalid_value main:18:34...finite",
		"self_loop main:19:3",
		`unsupported_argument main:19:25...Did you mean "capacity"?`,
	)
}

const oneArc = "network \"n\" {\n  arc \"a\" \"b\" { capacity = 1 }\n}\n"

func defense(lines string) string {
	return oneArc + "defense \"d\" {\n  network = network.n\n  source = \"a\"\n  targets = [\"b\"]\n" + lines + "\n}\n"
}

func TestMistakes(t *testing.T) {
	for source, want := range map[string]string{
		`network "n" {`:                          "syntax_error main:1:13",
		`network "n" {}`:                         "empty_network main:1:1",
		`netwerk "n" {}`:                         `unsupported_block main:1:1...Did you mean "network"?`,
		oneArc + oneArc:                          "duplicate_definition main:4:1",
		"network \"n\" {\narc \"a\" \"b\" {}\n}": "missing_capacity main:2:1",
		"network \"n\" {\narc \"a\" \"\" {}\n}":  "invalid_value main:2:9",
		"network \"n\" {\ndynamic \"ark\" {}\n}": `unsupported_block main:2:9...Did you mean "arc"?`,
		strings.Replace(defense("goal = 1"), "targets", "target", 1):                                         "unsupported_argument main:7:3",
		defense("for_each = {a = 1, b = -1}\ngoal = each.value"):                                             `invalid_number main:9:8...defense d["b"]`,
		defense("goal = 1\ncheck \"c\" {\ncondition = self.outcome != \"circle\"\nerror_message = \"x\"\n}"): `invalid_value main:10:29...Did you mean "circles"?`,
		defense(""):                                                             "budget_or_goal main:4:1",
		defense("budget = 1\ngoal = 1"):                                         "budget_or_goal main:9:1",
		defense("budget = each.key"):                                            "unknown_reference main:8:10...for_each",
		defense("budget = 1\nfor_each = []"):                                    "empty_for_each main:9:12",
		defense("budget = 1\nfor_each = [{}]"):                                  "invalid_value main:9:12",
		defense("budget = 1\nfor_each = [1, 1]"):                                "duplicate_definition main:9:12",
		defense("goal = 1\nattacker {}\nattacker {}"):                           "duplicate_definition main:10:1",
		defense("goal = 1\nattacker {\nstrategy = \"informed\"\nmargin = 1\n}"): "invalid_attacker main:11:1",
		defense("goal = 1\ncheck \"c\" {\ncondition = self.capcity < 1\nerror_message = \"x\"\n}"): `unknown_reference main:10:13...Did you mean "capacity"?`,
		defense("goal = 1\ncheck \"c\" { condition = true }"):                                      "missing_argument main:9:13",
	} {
		expect(t, inMemory(source), want)
	}
}

func TestForEachAndSeveralFiles(t *testing.T) {
	config := mustLoad(t, inMemory(oneArc, "more.dmcpi.json", `{
  "variable": {"goals": {"type": "map(number)", "default": {"west": 0.5, "east": 0.25}}},
  "defense": {"d": {"//": "a comment", "for_each": "${var.goals}", "network": "network.n", "source": "a", "targets": ["b", "b"],
    "goal": "${each.value * 2}", "budget": null, "attacker": {"strategy": "informed"}}}
}`, "ignored.hcl", "{", "below/x.dmcpi.hcl", "{"))
	d := config.Defenses[0]
	want := solver.Attacker{Strategy: solver.Informed, Moves: solver.AnyMove}
	if len(config.Defenses) != 2 || d.Name != `d["east"]` || *d.Problem.Goal != 0.5 || len(d.Problem.Targets) != 1 || d.Problem.Attacker != want {
		t.Errorf("got %d defenses, the first %+v", len(config.Defenses), d)
	}
}

func TestSourceAsPeopleSaveIt(t *testing.T) {
	for _, source := range []string{
		"# A comment\rnetwork \"n\" {\r  arc \"é\" \"b\" { capacity = 1 }\r}\r",
		"\ufeffnetwork \"n\" {\r\n  arc \"e\u0301\" \"b\" { capacity = 1 }\r\n}\r\n",
		"network \"n\" {\n  arc \"\xe9\" \"b\" { capacity = 1 }\n}\n",
	} {
		expectArcs(t, inMemory(source), "é>b[] 1 0 0 1 1")
	}
}

# A company with two data centres wants to slow a bulk copy of its customer
# database. Capacities are in Gbit/s, and costs in thousands of euros a year.

variable "budget" {
  description = "What may be spent on throttling"
  type        = number
  default     = 16

  validation {
    condition     = var.budget <= 100
    error_message = "More than 100 needs the board's approval."
  }
}

locals {
  # What it costs to have a link's rate changed at all.
  change_fee = { own = 1, leased = 3, transit = 5 }
}

network "company" {
  defaults {
    unit_cost = 0.5
  }

  import {
    file         = "links.csv"
    from         = row.site_a
    to           = row.site_b
    capacity     = row.mbps / 1000
    min_capacity = row.committed_mbps / 1000
    fixed_cost   = local.change_fee[row.carrier]
    where        = row.status == "up"
    two_way      = true
  }
}

defense "customer_data" {
  network = network.company
  source  = "internet"
  targets = ["customer-db"]
  budget  = var.budget

  attacker {
    moves = "toward_target"
  }

  check "slow_copy" {
    condition     = self.capacity <= 2
    error_message = "An intruder still gets ${self.capacity} Gbit/s to the customer database."
  }
}

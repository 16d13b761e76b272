"""Kind `two_stage_knapsack`: several bags, and a recourse for each scenario."""

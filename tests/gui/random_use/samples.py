"""What the random user types, pastes and imports."""

NUMBERS = ["0", "1", "2", "3", "5", "12", "40", "0.5", "0.01", "2/yr", "8 h", "3 yr", "1 %", "1e-4", "2 to 8"]
TEXTS = [
    *("-1", "1e400", "1e-320", "nan", "1,5", "1/0", "100 %", "never", "0 to 0", "5 to 1", "2 of 3", "3-7", " "),
    *("A", "G1", "A, B", "Süd β", "<b>&x", "$x^$", '"a\\', "2024-03-01", "31.2.2023", "forced", "yes"),
]
TABLES = {
    "machines.csv": "Name,Capacity (MW),Failure rate (1/yr),Repair time (h)\nG1,60,4,45\nG2,80,2,100\n",
    "components.csv": "Name,MTBF (h),MTTR (h)\nRelay,200000,8\nRadio,50000,12\n",
    "log.csv": "Unit,Type,Start,End,MW lost\nG1,Forced,03/04/2023,05/04/2023,\nG2,Reduced,06/05/2023,07/05/2023,25\n",
    "lives.csv": "Item,Age (yr),Outcome\nA,3,failed\nB,5,failed\nC,8,running\nD,6,failed\n",
    "load.csv": "Time,Load (MW)\n" + "".join(f"2023-01-{1 + h // 24:02} {h % 24:02}:00,{50 + h}\n" for h in range(48)),
    "empty.csv": "",
}
CLIPBOARDS = ["", "7", "1\t2\t3", "10\n20\n30\n", "A\t5\t1/yr\t8 h\nA\t\tx\n", *TABLES.values()]

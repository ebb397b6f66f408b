"""An import keeps these records in the instance's source, for the exported plan and for `explain`.

Orders go by their ids, and periods by their numbers from 1. No record affects the instance's hash or score.
"""
